import { GraphQLError, type GraphQLSchema } from 'graphql';
import { createYoga, type YogaServerInstance } from 'graphql-yoga';
import type { Runtime } from '../calls/runtime.js';
import type { Config, Context } from '../config/config.js';
import { messageOf } from '../setup-error.js';
import { createAuthenticator } from './auth.js';
import { graphiqlOptions, renderGraphiQL } from './graphiql.js';
import { useDocuments } from './use-documents.js';
import { useExecution } from './use-execution.js';
import { type Probes, useOperationsRoutes } from './use-operations-routes.js';
import { useRequestBody } from './use-request-body.js';

export type Handler = YogaServerInstance<object, Context>;

export async function createHandler(
  schema: GraphQLSchema,
  config: Config,
  runtime: Runtime,
  probes: Probes,
  compileAfter = 1,
): Promise<Handler> {
  const { fail, limits } = runtime;
  const authenticate = config.auth && (await createAuthenticator(config.auth, fail));

  return createYoga<object, Context>({
    schema,
    context({ request }) {
      const authorization = authenticate && request.headers.get('authorization');
      return authorization
        ? authenticate(authorization).then((claims) => ({ claims }))
        : { claims: undefined };
    },
    cors: corsOptions(config),
    graphiql: graphiqlOptions(config),
    renderGraphiQL,
    healthCheckEndpoint: '/health/live',
    landingPage: false,
    logging: false,
    maskedErrors: { maskError: (error) => mask(error, runtime) },
    // Our own plugins do these jobs.
    maxRequestBodySize: false,
    multipart: false,
    parserAndValidationCache: false,
    plugins: [
      useOperationsRoutes(probes),
      useRequestBody(limits.bodyBytes, fail),
      useDocuments(schema, limits, config.introspection ?? true, fail),
      useExecution(runtime, compileAfter),
    ],
  });
}

// Given a list, Yoga answers other origins with "null", which a sandboxed page would match.
function corsOptions({ cors }: Config) {
  if (!cors) return false;
  return (request: Request) => {
    const origin = request.headers.get('origin') ?? '';
    if (cors.origins.includes(origin)) return { origin: [origin], credentials: cors.credentials ?? false };
    return cors.origins.includes('*') && { origin: '*', credentials: false };
  };
}

/** Only errors that were made for the client reach it. */
function mask(error: unknown, { fail }: Runtime): Error {
  const located: Partial<GraphQLError> = Object(error);
  let cause = error;
  while (Object(cause).originalError) cause = Object(cause).originalError;
  if (cause instanceof GraphQLError && error instanceof GraphQLError) return error;
  // The executor's own message names nothing but the field.
  const nullField = /^Cannot return null for non-nullable field \w+\.\w+\.$/.exec(messageOf(cause))?.[0];
  const { message, extensions } =
    cause instanceof GraphQLError
      ? cause
      : fail('INTERNAL_SERVER_ERROR', nullField ?? 'Unexpected error.', {
          log: { cause: Object(cause).stack ?? String(cause) },
        });
  const { source, positions, path } = located;
  return new GraphQLError(message, { source, positions, path, extensions });
}
