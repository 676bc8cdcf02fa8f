import type { ConfigPath, Problems } from '../config/problems.js';
import { matchName } from './matching.js';
import type { Input, ServedProcedure } from './plan.js';

/**
 * Where a payload's link names an argument of the call, and no field of the payload, this has the call's data keep
 * that argument. It returns the name that it is kept under, which no field can have.
 */
export function keyFromArgument(
  problems: Problems,
  { inputs, payload, keyArguments }: ServedProcedure,
  name: string,
  path: ConfigPath,
): string | undefined {
  if (matchName(name, payload?.fields ?? [], (field) => [field.name, field.source]).length > 0)
    return undefined;
  const namesOf = ({ argument, parameter }: Input) =>
    [argument?.name, parameter.name].filter((it) => it !== undefined);
  const [input, rival] = matchName(name, inputs, namesOf);
  if (!input) return undefined;

  if (rival) problems.add(path, `${name} could mean ${namesOf(input)[0]} or ${namesOf(rival)[0]}.`);
  else if (!input.argument) {
    // The linked row would most likely show its key, and with it what config keeps from clients.
    problems.add(
      path,
      `clients don't give ${name}, so a link may not show it. Give the linked procedure's parameter its own claim or value.`,
    );
  } else if (input.table || input.scalar === 'JSON') {
    problems.add(path, `${name} is a table or JSON, and a key must be a single value.`);
  }
  const kept = `@${input.position}`;
  keyArguments.set(kept, input);
  return kept;
}
