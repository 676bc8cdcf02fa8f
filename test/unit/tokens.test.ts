import fc from 'fast-check';
import { expect, test } from 'vitest';
import { print, quoteName, SourceError, tokenize } from '../../src/tsql/tokens.js';
import { forAll } from '../support/properties.js';

const kindsAndTexts = (...source) => tokenize(...source).map(({ kind, text }) => `${kind} ${text}`);
const tricky = fc.string({ unit: fc.constantFrom(...'\'"[]()-/*\n\r;@é😀 aN') });

test('comments nest, and hide nothing inside a string', () => {
  expect(kindsAndTexts("a /* b /* c */ ' */ N'-- it''s /*' -- d\r[e]]f] @@g")).toEqual([
    'word a',
    "string -- it's /*",
    'quoted e]f',
    'variable @@g',
  ]);
});

test('double quotes make a name, or a string where QUOTED_IDENTIFIER was off', () => {
  expect(kindsAndTexts('"a""b"')).toEqual(['quoted a"b']);
  expect(kindsAndTexts('"a""b"', false)).toEqual(['string a"b']);
});

test('numbers end where the server ends them', () => {
  expect(kindsAndTexts('1.5e3 $2.50 0x1F .5 1FROM')).toEqual([
    'number 1.5e3',
    'number $2.50',
    'number 0x1F',
    'number .5',
    'number 1',
    'word FROM',
  ]);
});

test.for([
  ["SELECT 'a", 'a string is not closed'],
  ['SELECT [a', 'a quoted name is not closed'],
  ['/* /* */', 'a comment is not closed'],
  ['SELECT (1', 'a parenthesis is not closed'],
  ['SELECT 1)', 'a closing parenthesis has no opening one'],
  ['('.repeat(10_000), 'parentheses are nested too deeply'],
])('unbalanced text is refused: %#', ([source, message]) => {
  expect(() => tokenize(source)).toThrow(new SourceError(message));
});

test('any text survives as one string and as one name', () =>
  forAll(tricky, (text) => {
    expect(kindsAndTexts(`N'${text.replaceAll("'", "''")}' ${quoteName(text)}`)).toEqual([
      `string ${text}`,
      `quoted ${text}`,
    ]);
  }));

test('comments and blanks between tokens change nothing, and printed tokens read back the same', () => {
  const piece = fc.constantFrom(
    'SELECT',
    '@a',
    '[b c]',
    "'d--'",
    '1.5',
    '>=',
    ',',
    '(e)',
    '#f',
    '-',
    '*',
    '/',
  );
  const gap = fc.constantFrom(' ', '\r\n', '\t', " -- it's\n", ' /* [ /* " */ */ ');
  return forAll(fc.array(fc.tuple(piece, gap)), (parts) => {
    const tokens = tokenize(parts.flat().join(''));
    expect(tokens).toEqual(tokenize(parts.map(([text]) => text).join(' ')));
    expect(tokenize(print(tokens))).toEqual(tokens);
  });
});
