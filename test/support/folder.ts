import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder with these files, which lasts for one test. */
export function scratchFolder(files = {}) {
  const root = mkdtempSync(join(tmpdir(), 'procql-'));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  const folder = {
    root,
    path: (name) => join(root, name),
    read: (name) => readFileSync(join(root, name), 'utf8'),
    write: (name, content) => writeFileSync(join(root, name), content),
  };
  for (const [name, content] of Object.entries(files)) folder.write(name, content);
  return folder;
}
