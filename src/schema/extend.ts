import type { Context } from '../calls/context.js';
import { rolledBack } from '../calls/executor/pinned.js';
import type { Runtime } from '../calls/runtime.js';
import type { Transaction } from '../calls/transaction.js';
import { qualifiedName } from '../catalog/catalog.js';
import type { ExtendTools } from '../config/config.js';
import { Problems } from '../config/problems.js';
import { Failure } from '../failure.js';
import { findNamed, procedureFinder } from '../plan/matching.js';
import type { Input, ServedProcedure } from '../plan/plan.js';
import type { Row } from '../values/values.js';
import { Execution } from './execution.js';
import { withoutPageArguments } from './pages.js';
import { valueOfForm } from './shape.js';

/** The `call` that `extend` gives to users' resolvers. */
export function createCall(runtime: Runtime, servedProcedures: ServedProcedure[]): ExtendTools['call'] {
  const find = procedureFinder(servedProcedures.map((served) => ({ ...served.procedure, served })));

  async function call(execution: Execution, name: string, args: Row): Promise<unknown> {
    const { scope, isQuery } = execution;
    const problems = new Problems();
    const served = find(name, problems, ['extend', 'call'])?.served;
    if (!served) throw problems.throwIfAny();
    const given = givenByName(served, withoutPageArguments(served, args), problems);
    problems.throwIfAny();
    if (isQuery && served.kind === 'mutation') {
      throw new Failure('FORBIDDEN', `${served.field} is a mutation, so a query cannot call it.`, {
        log: {
          remedy: "Move the field that calls it to Mutation, or if it only reads, give it kind: 'query'.",
        },
      });
    }

    const result = await scope.call(served, given, served.page && { args });
    const [error] = result.errors;
    if (error) throw execution.toError(error);
    const value = result.failure ?? valueOfForm(served.form, result);
    if (value instanceof Error) throw value;
    return value;
  }

  return async <Value>(context: Context, name: string, args: Row = {}) => {
    const execution = Execution.of(runtime, context);
    try {
      return (await call(execution, name, args)) as Value;
    } catch (error) {
      throw error instanceof Failure ? execution.log.report(error) : error;
    }
  };
}

/** The `transaction` that `extend` gives to users' resolvers. */
export function createTransaction(runtime: Runtime, call: ExtendTools['call']): ExtendTools['transaction'] {
  return async (context, work) => {
    const execution = Execution.of(runtime, context);
    const { scope } = execution;
    const runWork = (transaction: Transaction) =>
      work(<Value>(...given: unknown[]) => {
        // The context may come first, as it does outside a transaction.
        const [name, args] = given.slice(typeof given[0] === 'string' ? 0 : 1) as [string, Row?];
        if (scope.transaction === transaction) return call<Value>(context, name, args);
        return Promise.reject(
          new Error(`${name} was called after its transaction had ended. Await each call.`),
        );
      });

    if (scope.transaction) {
      if (!execution.isTransaction)
        throw new Error('A request can have only one transaction open at a time.');
      try {
        return await runWork(scope.transaction);
      } catch (error) {
        void scope.transaction?.rollBack();
        throw error;
      }
    }
    const { settled, ending } = await scope.inTransaction(runWork);
    if (ending.outcome === 'unknown') throw execution.toError(ending.cause);
    if (settled.status === 'rejected') throw settled.reason;
    if (ending.outcome === 'rolledBack') throw execution.toError(ending.cause ?? rolledBack);
    return settled.value;
  };
}

/** What config fixes stays fixed, since a resolver may be passing on an object that its client wrote. */
function givenByName(
  { procedure, inputs, config }: ServedProcedure,
  args: Row,
  problems: Problems,
): unknown[] {
  const namesOf = ({ position, argument }: Input) =>
    [procedure.parameters[position]?.name, argument?.name].filter((name) => name !== undefined);
  const where = { problems, path: ['extend', 'call', qualifiedName(procedure)], noun: 'parameter' };
  const find = (name: string) => findNamed(name, inputs, namesOf, where);
  const settings = new Map(Object.entries(config.params ?? {}).map(([name, it]) => [find(name), it]));

  const given: unknown[] = [];
  for (const [name, value] of Object.entries(args)) {
    const input = find(name);
    const { hidden, claim, value: fixed } = settings.get(input) ?? {};
    if (!input || claim !== undefined || fixed !== undefined) continue;
    if (hidden) throw new Failure('BAD_USER_INPUT', `${name} is hidden, so it cannot be given.`);
    given[input.position] = value;
  }
  return given;
}
