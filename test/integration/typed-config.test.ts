import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { printDatabaseTypes } from '../../src/cli/database-types.js';
import { checkout } from '../support/cli.js';
import { stubApi } from '../support/stub.js';
import { typeScriptProject } from '../support/typescript.js';

const read = (path) => readFileSync(checkout + path, 'utf8');
const shopTypes = { 'procql.d.ts': read('schema/procql.d.ts') };
const imports = "import { defineConfig } from 'procql'; import type { Database } from './procql.js';";
const typed = (config) => `${imports} export default defineConfig<Database>(${config});`;
const noErrors = { code: 0, output: '' };

test("the sample's config compiles with its types and without, as do configs with rows and with loose names", async () => {
  const sample = read('procedures.config.ts');
  const project = typeScriptProject({
    ...shopTypes,
    'sample.ts': sample,
    'typed-sample.ts': `import type { Database } from './procql.js';${sample.replace('defineConfig(', 'defineConfig<Database>(')}`,
    'typed.ts': read('test/fixtures/configs/typed.ts'),
    'untyped.ts': read('test/fixtures/configs/untyped.ts'),
  });
  expect(await project.compile()).toEqual(noErrors);
});

test('an editor completes the names of procedures, parameters and columns', async () => {
  const { completions } = await typeScriptProject(shopTypes).openEditor();
  const offered = (config) => completions(typed(config));
  const link = (rest) => `{ types: { Order: { fields: { buyer: { procedure: ${rest} } } } } }`;
  const resolver = (body) =>
    `{ extend({ builder, call }) { builder.objectField('Customer', 'x', (t) => t.int({ resolve: (row, _, context) => ${body} })) } }`;

  expect(await offered("{ procedures: { '|' } }")).toContain('Sales.uspGetOrder');
  expect(await offered("{ procedures: { 'Sales.uspGetOrder': { params: { | } } } }")).toEqual(['OrderId']);
  expect(await offered('{ types: { | } }')).toContain('OrderLine');
  expect(await offered('{ types: { Product: { columns: { | } } } }')).toContain('InStock');
  expect(await offered(link("'|'"))).toContain('Sales.uspGetCustomer');
  expect(await offered(link("'Sales.uspGetCustomer', params: { | }"))).toEqual(['CustomerId']);
  expect(await offered("{ types: { Order: { id: '|' } } }")).toContain('OrderId');
  expect(await offered(resolver('row.|'))).toEqual(['customerId', 'name', 'email', 'city']);
  expect(await offered(resolver("call(context, 'Sales.uspGetOrder', { | })"))).toEqual(['OrderId']);
});

test('odd names, pages, procedures with no parameter and those not served yet all have types', async () => {
  const { plan, database } = await stubApi(
    {
      "it's\\odd\n": { params: { 'a b': 'text' }, columns: { "x'y": 'jsonb', '': 'bigint' } },
      bins: { params: {} },
      dynamic: { untyped: 'it runs dynamic SQL', resultSets: [] },
    },
    { procedures: { bins: { page: { sort: ['id'] } } } },
  );
  const allNames = [...database.catalog.procedures, { schema: 'public', name: 'later' }];
  const project = typeScriptProject({
    // As .ts, since skipLibCheck would hide a fault in it.
    'procql.ts': printDatabaseTypes(plan, { ...database.catalog, allNames }),
    'config.ts': typed(`{
      procedures: { 'public.later': { params: { anything: {} } }, "public.it's\\\\odd\\n": { params: { 'a b': {} } } },
      types: { BinsRow: { fields: { more: { procedure: 'public.later', params: { anything: 'id' } } } } },
      async extend({ call }) {
        const page = await call({}, 'public.bins', { limit: 5, orderBy: [{ id: 'DESC' }] });
        page?.rows[0].id satisfies number | null | undefined;
        (await call({}, 'public.dynamic')).resultSets satisfies object[][];
        // @ts-expect-error
        await call({}, 'public.later');
      },
    }`),
    'no-parameter.ts': `${imports}
      // @ts-expect-error
      defineConfig<Database>({ procedures: { 'public.bins': { params: { id: {} } } } });`,
  });
  expect(await project.compile()).toEqual(noErrors);
});
