import fc from 'fast-check';

/** Checks a property on the same cases every time. */
export function forAll(arbitrary, check, numRuns = 300) {
  const property = fc.asyncProperty(arbitrary, async (value) => void (await check(value)));
  return fc.assert(property, { seed: 20261221, numRuns });
}
