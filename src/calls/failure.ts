import { randomUUID } from 'node:crypto';
import { GraphQLError } from 'graphql';
import type { Logger } from 'pino';

export type FailureCode =
  | 'BAD_USER_INPUT'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'TIMEOUT'
  | 'UNAVAILABLE'
  | 'LIMIT_EXCEEDED'
  | 'INTERNAL_SERVER_ERROR';

export interface FailureDetails {
  /** Shown to the client. */
  extensions?: Record<string, unknown>;
  /** Only logged. */
  log?: Record<string, unknown>;
}

/** Marks the error of a mutation that may have written, which the client must not simply send again. */
export const unknownOutcome = { outcome: 'UNKNOWN' };

/** Logs a failure, and makes the error that the client sees. The two share an id. */
export type Fail = (code: FailureCode, message: string, details?: FailureDetails) => GraphQLError;

export function failureLogger(logger: Logger): Fail {
  return (code, message, { extensions, log } = {}) => {
    const id = randomUUID();
    const isOurs = code === 'INTERNAL_SERVER_ERROR' || code === 'UNAVAILABLE' || code === 'TIMEOUT';
    logger[isOurs ? 'error' : 'info']({ id, code, ...log }, message);
    return new GraphQLError(message, { extensions: { code, id, ...extensions } });
  };
}

export function limitExceeded(fail: Fail, limit: string, value: number, what: string, status?: number) {
  const extensions = { limit, ...(status && { http: { status } }) };
  return fail('LIMIT_EXCEEDED', `${what} (limits.${limit} is ${value}).`, { extensions });
}

/**
 * A database's message without the values in it. Databases put those in quotes or parentheses, and a
 * value can hold either, so all goes from the first such mark on. Messages that only name an object stay.
 */
export function withoutValues(text: string): string {
  const namesObject =
    /^(Invalid (object|column) name|Could not find stored procedure|The \w+ permission was denied|Procedure or function|(relation|column|function|procedure) \S+ does not exist|permission denied)/;
  if (namesObject.test(text)) return text;
  const first = text.search(/['"(:]|(?<=\s)-?\d/);
  return first < 0 ? text : `${text.slice(0, first)}…`;
}
