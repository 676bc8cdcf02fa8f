import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { printCatalog } from '../../src/catalog/file.js';
import { checkout, startProgram } from '../support/cli.js';
import { scratchFolder } from '../support/folder.js';
import { catalogOf, resultSet, returned, startScriptedServer } from '../support/scripted.js';

const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd })).stdout;

const sources = {
  async 'npm pack'() {
    const { root } = scratchFolder();
    return join(root, (await run(checkout, 'npm', 'pack', '--silent', '--pack-destination', root)).trim());
  },
  'a git URL': () => `git+${pathToFileURL(checkout)}`,
};

const program = `import { createServer } from 'node:http';
import { createProcql, defineConfig } from 'procql';

const config = defineConfig({
  include: ['dbo.*'],
  extend({ builder, call }) {
    builder.queryField('count', (t) =>
      t.int({ resolve: async (_, __, context) => (await call<unknown[]>(context, 'Work')).length }),
    );
  },
});
createServer((await createProcql(config)).handler);
// @ts-expect-error
defineConfig({ includes: [] });
`;

test.for(Object.keys(sources))(
  'installed from %s, the commands run and the types compile',
  async (source) => {
    const { root, path } = scratchFolder({
      'package.json': '{ "type": "module" }',
      'program.ts': program,
      'catalog.json': printCatalog(catalogOf({ id: 'int' })),
      'procedures.config.ts':
        "import { defineConfig } from 'procql';\nexport default defineConfig({ catalog: 'catalog.json', include: ['*'] });",
    });
    await run(root, 'npm', 'install', '--no-audit', '--prefer-offline', await sources[source]());
    const procql = (command, env?) =>
      startProgram(path('node_modules/.bin/procql'), [command], { cwd: root, env });

    expect(await procql('demo').run('{ product(productId: 1) { price } }')).toEqual({
      data: { product: { price: '19.9900' } },
    });
    const { url } = await startScriptedServer((text) =>
      text.includes('Work') ? [resultSet({ id: 1 }), returned(text)] : [],
    );
    expect(await procql('serve', { DATABASE_URL: url }).run('{ work { id } }')).toEqual({
      data: { work: [{ id: 1 }] },
    });

    const strictly = '--noEmit --strict --skipLibCheck --module nodenext --types node program.ts'.split(' ');
    expect(
      await run(root, join(checkout, 'node_modules/.bin/tsc'), ...strictly).catch((error) => error.stdout),
    ).toBe('');
    const exports = "console.log(Object.keys(await import('procql')).join())";
    expect(await run(root, process.execPath, '--input-type=module', '-e', exports)).toBe(
      'createProcql,defineConfig\n',
    );
  },
);
