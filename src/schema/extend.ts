import { valueOfResult } from '../calls/result.js';
import type { Runtime } from '../calls/runtime.js';
import { Session } from '../calls/session.js';
import { qualifiedName } from '../catalog/catalog.js';
import type { Context, ExtendTools, Row } from '../config/config.js';
import { Problems } from '../config/problems.js';
import { findNamed, procedureFinder } from '../plan/matching.js';
import type { Input, Operation } from '../plan/plan.js';
import { asTopLevel } from './answer.js';

/** The `call` that `extend` gives to users' resolvers. */
export function createCall(runtime: Runtime, operations: Operation[]): ExtendTools['call'] {
  const find = procedureFinder(operations.map((operation) => ({ ...operation.procedure, operation })));

  return async <Value>(context: Context, name: string, args: Row = {}) => {
    const problems = new Problems();
    const operation = find(name, problems, ['extend', 'call'])?.operation;
    if (!operation) throw problems.throwIfAny();
    const { procedure, inputs } = operation;
    const namesOf = ({ position, argument }: Input) => [
      procedure.parameters[position]?.name ?? '',
      argument?.name ?? '',
    ];
    const where = { problems, path: ['extend', 'call', qualifiedName(procedure)], noun: 'parameter' };
    const given: unknown[] = [];
    for (const [parameter, value] of Object.entries(args)) {
      const input = findNamed(parameter, inputs, namesOf, where);
      if (input) given[input.position] = value;
    }
    problems.throwIfAny();

    const session = Session.of(runtime, context);
    const result = await session.call(operation, given);
    if (operation.kind === 'query') session.charge(result);
    const [error] = result.errors;
    if (error) throw asTopLevel(error);
    const value = result.failure ?? valueOfResult(operation, result);
    if (value instanceof Error) throw value;
    return value as Value;
  };
}
