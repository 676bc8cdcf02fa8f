import fc from 'fast-check';
import { expect, test } from 'vitest';
import { patternTest } from '../../src/plan/matching.js';
import { camelCase, columnFields, procedureField } from '../../src/plan/names.js';
import { forAll } from '../support/properties.js';

test.for([
  ['usp_GetCustomerByID', 'getCustomerById'],
  ['spProduct_Insert', 'productInsert'],
  ['Sales by Year', 'salesByYear'],
  ['SpendByMonth', 'spendByMonth'],
  ['prices', 'prices'],
  ['PRC_LOAD_XML_DATA', 'loadXmlData'],
  ['GetProductIDs', 'getProductIds'],
  ['sp', 'sp'],
  ['Größe_Änderung', 'grosseAnderung'],
  ['2024Totals', '_2024Totals'],
  ['顧客', 'x40b3e4'],
])('the procedure %s is %s', ([name, field]) => expect(procedureField(name)).toBe(field));

test('a parameter loses its @', () => expect(camelCase('@@ListPrice')).toBe('listPrice'));

test('columns without a name are numbered, and a repeat never takes the name of another', () => {
  const columns = ['Name', '', 'name', 'Name2', 'NAME'].map((name) => ({ name }));
  expect(columnFields(columns)).toEqual(['name', 'column2', 'name3', 'name2', 'name4']);
});

test('any columns get distinct, valid names', () =>
  forAll(fc.array(fc.record({ name: fc.string({ unit: 'grapheme', maxLength: 4 }) })), (columns) => {
    const names = columnFields(columns);
    expect(new Set(names).size).toBe(columns.length);
    for (const name of names) expect(name).toMatch(/^(?!__)[A-Za-z_]\w*$/);
  }));

test.for([
  ['dbo.*', 'DBO.Anything', true],
  ['[dbo].[Sales by*]', 'dbo.Sales by Year', true],
  ['Get*', 'Sales.GetOrder', true],
  ['*_old', 'dbo.GetHousehold', false],
  ['dbo.*', 'dbo2.Anything', false],
])('whether %s matches %s', ([pattern, procedure, expected]) => {
  const [schema, name] = procedure.split('.');
  expect(patternTest(pattern)({ schema, name })).toBe(expected);
});
