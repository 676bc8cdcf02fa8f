// `npm run check:sqltypes`: compares our text for generated CLR values with that of Microsoft.SqlServer.Types,
// and keeps some of its answers for test/integration/clr-text.test.ts.
import { askDotnet, keepAnswers } from '../dotnet.js';
import { type Answer, disagreement } from './compare.js';
import { generatePath, generateSpatial } from './values.js';

const ofEachType = 10_000;

const values = Array.from({ length: ofEachType }, (_, seed) => [
  ['hierarchyid', generatePath(seed)],
  ['geography', generateSpatial(2 * seed, 'geography')],
  ['geometry', generateSpatial(2 * seed + 1, 'geometry')],
]).flat();
const answers = askDotnet<Answer[]>('checks/sqltypes', values);

const kept = answers.filter(([, hex]) => hex.length < 900).slice(0, 200);
keepAnswers('test/fixtures/clr-values.jsonl', kept);

const failures = answers.flatMap((answer) => disagreement(answer) ?? []);
for (const failure of failures.slice(0, 10)) console.log(failure);
console.log(
  `Microsoft takes ${answers.length} of ${values.length} values. Disagreements: ${failures.length}.`,
);
process.exitCode = failures.length === 0 ? 0 : 1;
