import { bindArguments } from '../calls/arguments.js';
import { Identity } from '../calls/identity.js';
import { type Catalog, type Procedure, qualifiedName, type ResultSet } from '../catalog/catalog.js';
import type { Config } from '../config/config.js';
import { defaultLimits } from '../config/limits.js';
import { Problems } from '../config/problems.js';
import type { Database, SentSet } from '../database/database.js';
import { Failure } from '../failure.js';
import { makePlan } from '../plan/make-plan.js';
import { findNamed } from '../plan/matching.js';
import { selectProcedures } from '../plan/selection.js';
import { SetupError } from '../setup-error.js';
import type { Row } from '../values/values.js';

function proceduresToSample(catalog: Catalog, config: Config): [Procedure, Row][] {
  return [...selectProcedures(config, catalog.procedures)].flatMap(
    ([procedure, { config }]): [Procedure, Row][] =>
      procedure.untyped && config.sample ? [[procedure, config.sample]] : [],
  );
}

/** Learns result sets by calling each procedure that has a `sample`, in a transaction that is rolled back. */
export async function runSamples(database: Database, catalog: Catalog, config: Config): Promise<void> {
  for (const [procedure, sample] of proceduresToSample(catalog, config)) {
    const name = qualifiedName(procedure);
    const calls = [sampleArguments(database, { ...catalog, procedures: [procedure] }, sample, config)];
    const connection = await database.connect();
    try {
      await connection.begin(procedure);
      const [result] = await connection.run({ procedure, calls, contexts: [[]], limits: defaultLimits });
      const fault = result?.errors[0]?.text ?? (result?.exceeded && 'it sent too much');
      if (fault)
        throw new SetupError(`The sample call of ${name} failed: ${fault}\nGive it other sample arguments.`);
      takeSample(procedure, result?.sets.map(shapeOf) ?? []);
    } finally {
      await connection.rollback().finally(() => connection.release());
    }
  }
}

/** Takes what an earlier `pull` learned from samples, since nothing else may run them. */
export function keepSamples(catalog: Catalog, pulled: Catalog, config: Config): void {
  for (const [procedure] of proceduresToSample(catalog, config)) {
    const known = pulled.procedures.find(
      (it) => it.sampled && qualifiedName(it) === qualifiedName(procedure),
    );
    if (known) takeSample(procedure, known.resultSets);
  }
}

/** A sample has all that its call sent, so a trigger's sets have fields of their own. */
function takeSample(procedure: Procedure, resultSets: ResultSet[]): void {
  Object.assign(procedure, { resultSets, triggerSets: undefined, untyped: undefined, sampled: true });
}

function sampleArguments(database: Database, catalog: Catalog, sample: Row, { timeZone, round }: Config) {
  const dialect = database.dialect(catalog);
  const [served] = makePlan(catalog, { include: ['*'], round }, dialect).servedProcedures;
  if (!served) return [];
  const { procedure } = served;
  const problems = new Problems();
  const path = ['procedures', qualifiedName(procedure), 'sample'];
  const given: unknown[] = [];
  for (const [name, value] of Object.entries(sample)) {
    const parameter = findNamed(name, procedure.parameters, (it) => [it.name], {
      problems,
      path,
      noun: 'parameter',
    });
    if (parameter) given[procedure.parameters.indexOf(parameter)] = value;
  }
  problems.throwIfAny();
  try {
    return bindArguments({ dialect, limits: defaultLimits, timeZone }, new Identity(), served, given);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    throw new SetupError(`In the sample of ${qualifiedName(procedure)}, ${error.message}`);
  }
}

function shapeOf({ columns, format }: SentSet): ResultSet {
  return format
    ? { columns: [], format }
    : { columns: columns.map(({ name, type }) => ({ name, type, nullable: true })) };
}
