import { expect, test, vi } from 'vitest';
import { survivesAsDouble } from '../../src/values/exact-json.js';
import { plainDecimal } from '../../src/values/values.js';

vi.mock('../../src/values/values.js', { spy: true });

// A body can have 200,000 such numbers, each of hundreds of digits when written out.
test.for([
  ['1.0000000000000001e300', false],
  ['1.0000000000000002e300', true],
  ['9007199254740993', false],
  ['-9007199254740992', true],
  ['1000000000000000000000000', true],
  ['0.00000000000000012500', true],
  ['12.5000000000000000E+101', true],
  ['-0.0000000000000000', true],
  ['0e999', true],
  ['1e999', false],
  ['1e-999', false],
  ['4e-324', false],
])('whether a double keeps %s is found without writing it out', ([written, survives]) => {
  expect(survivesAsDouble(written)).toBe(survives);
  expect(plainDecimal).not.toHaveBeenCalled();
});
