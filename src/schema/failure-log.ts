import { randomUUID } from 'node:crypto';
import { GraphQLError } from 'graphql';
import { messageOf } from '../error-message.js';
import { Failure, serverFaults } from '../failure.js';
import type { Logger } from '../logger.js';

const mostLines = 20;

/** The errors that stand in for others. Yoga passes each error by again. */
const masks = new WeakSet<Error>();

/**
 * Turns one request's failures into the errors that its client sees, and logs them. An error has the id of its
 * log line. Equal failures share a line, and so do all that come after the first 20 lines.
 */
export class FailureLog {
  readonly #ids = new Map<string, string>();
  #idOfRest?: string;

  constructor(private readonly logger: Logger) {}

  /** `extra` is added to the error's extensions. */
  report(failure: Failure, extra?: Record<string, unknown>): GraphQLError {
    const { code, message, details } = failure;
    return new GraphQLError(message, {
      extensions: { code, id: this.#log(failure), ...details.extensions, ...extra },
    });
  }

  /**
   * Lets through an error that was made for the client. Any other is logged, and replaced with one whose
   * `originalError` it is: plugins can read that, and clients can't.
   */
  mask(error: unknown): GraphQLError {
    const located = isGraphQLError(error) ? error : undefined;
    let cause = error;
    while (isGraphQLError(cause) && !masks.has(cause) && cause.originalError) cause = cause.originalError;
    if (located instanceof GraphQLError && cause instanceof GraphQLError) return located;

    const { source, positions, path } = located ?? {};
    const showAs = ({ message, extensions }: GraphQLError, originalError?: Error) =>
      new GraphQLError(message, { source, positions, path, extensions, originalError });
    if (located && isGraphQLError(cause)) return showAs(located);
    if (cause instanceof Failure) return showAs(this.report(cause));
    const masked = showAs(
      this.report(unexpected(cause)),
      cause instanceof Error ? cause : new Error(String(cause)),
    );
    masks.add(masked);
    return masked;
  }

  #log({ code, message, details }: Failure): string {
    const key = `${message}${JSON.stringify(details.log)}`;
    const known = this.#ids.get(key) ?? this.#idOfRest;
    if (known) return known;
    const id = randomUUID();
    const level = serverFaults.includes(code) ? 'error' : 'info';
    if (this.#ids.size < mostLines) {
      this.#ids.set(key, id);
      this.logger[level]({ id, code, ...details.log }, message);
    } else {
      this.#idOfRest = id;
      this.logger[level](
        { id },
        `This request has more than ${mostLines} failures. The rest are not logged.`,
      );
    }
    return id;
  }
}

/** From any copy of graphql: a linked checkout of procql has its own, beside the application's. */
function isGraphQLError(error: unknown): error is GraphQLError {
  return error instanceof GraphQLError || (error instanceof Error && error.name === 'GraphQLError');
}

function unexpected(cause: unknown): Failure {
  // The executor's own message names nothing but the field.
  const nullField = /^Cannot return null for non-nullable field \w+\.\w+\.$/.exec(messageOf(cause))?.[0];
  return new Failure('INTERNAL_SERVER_ERROR', nullField ?? 'Unexpected error.', {
    log: { cause: cause instanceof Error ? cause.stack : String(cause) },
  });
}
