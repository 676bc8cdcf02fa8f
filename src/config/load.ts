import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import * as graphql from 'graphql';
import { messageOf } from '../error-message.js';
import { SetupError } from '../setup-error.js';
import { readTextFile } from '../text-file.js';
import { propertyOf } from '../values/property.js';
import { type Config, defineConfig } from './config.js';
import { validateConfig } from './validate.js';

export const defaultConfigFile = 'procedures.config.ts';

export function findConfigFile(): string | undefined {
  return ['ts', 'mts', 'mjs', 'js'].map((ending) => `procedures.config.${ending}`).find(existsSync);
}

/** Reads the file afresh each time. A relative `catalog` is taken from the file's own folder. */
export async function loadConfig(path: string): Promise<Config> {
  const source = await readTextFile(path);
  const { createJiti } = await import('jiti');
  // These two imports work even where they aren't installed beside the file, as under npx or from a linked checkout.
  const jiti = createJiti(import.meta.url, {
    moduleCache: false,
    interopDefault: false,
    virtualModules: { procql: { defineConfig }, graphql },
  });
  let config: unknown;
  try {
    const exports = await jiti.evalModule(source, {
      filename: resolve(path),
      async: true,
      forceTranspile: true,
    });
    config = propertyOf(exports, 'default');
  } catch (error) {
    throw new SetupError(`Cannot load ${path}: ${messageOf(error).split('\nRequire stack')[0]?.trim()}`);
  }
  if (config === undefined) {
    throw new SetupError(`${path} has no default export. Write \`export default defineConfig({ … })\`.`);
  }
  validateConfig(config);
  if (typeof config.catalog !== 'string') return config;
  return { ...config, catalog: resolve(dirname(path), config.catalog) };
}
