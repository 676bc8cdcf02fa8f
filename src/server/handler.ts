import { execute, type GraphQLSchema } from 'graphql';
import { createYoga, type Plugin, type YogaServerInstance } from 'graphql-yoga';
import type { Context } from '../calls/context.js';
import type { Runtime } from '../calls/runtime.js';
import type { Config } from '../config/config.js';
import { federationSettings } from '../config/federation.js';
import { defaultPath } from '../config/host.js';
import type { Database } from '../database/database.js';
import { FailureLog } from '../schema/failure-log.js';
import { useAuthentication } from './auth/use-authentication.js';
import { useNoStore } from './auth/use-no-store.js';
import { useCompiler } from './compile/use-compiler.js';
import { useDocuments } from './documents/use-documents.js';
import { useGraphiql } from './graphiql/use-graphiql.js';
import { hostContext } from './host-context.js';
import { createRefuse } from './refusals.js';
import { useDraining } from './use-draining.js';
import { useExecution } from './use-execution.js';
import { useHealth } from './use-health.js';
import { useOperationLists } from './use-operation-lists.js';
import { usePersistedFallback } from './use-persisted-fallback.js';
import { useRequestBody } from './use-request-body.js';
import { useTelemetry } from './use-telemetry.js';

/** What an application may give the handler beside a request, for its own hooks to read. */
type FromHost = { req?: unknown; claims?: Context['claims'] };

export type Handler = YogaServerInstance<FromHost, Context>;

export interface HandlerOptions {
  schema: GraphQLSchema;
  config: Config;
  runtime: Runtime;
  databases: Database[];
  /** How many times a query is run before it is compiled. */
  compileAfter?: number;
}

/** Yoga's own executor is a fork that words some errors differently. graphql-js is what our replies are held to. */
const useGraphqlJs: Plugin = { onExecute: ({ setExecuteFn }) => setExecuteFn(execute) };

export async function createHandler({
  schema,
  config,
  runtime,
  databases,
  compileAfter = 1,
}: HandlerOptions) {
  const { limits, logger, telemetry, primary, replica } = runtime;
  const { auth, introspection = true, compile = true, path = defaultPath, plugins = [] } = config;
  const { tracing = false } = federationSettings(config);
  // A token's reply is safe from HTTP caches until a plugin gives it an ETag.
  const mayMixCallers = auth !== undefined && (auth.authenticate !== undefined || plugins.length > 0);
  const refuse = createRefuse(logger);
  const draining = useDraining({
    refuse,
    hasNoCalls: () => primary.isIdle && (replica?.isIdle ?? true),
    bodyTimeoutMs: limits.timeoutMs,
  });

  const handler: Handler = createYoga<FromHost, Context>({
    schema,
    graphqlEndpoint: path,
    context: hostContext(config),
    cors: corsOptions(config),
    graphiql: false,
    healthCheckEndpoint: '/health/live',
    landingPage: false,
    logging: false,
    maskedErrors: { maskError: (error) => new FailureLog(logger).mask(error) },
    // Our own plugins do these jobs, within limits.
    batching: { limit: Infinity },
    maxRequestBodySize: false,
    multipart: false,
    parserAndValidationCache: false,
    // Each wraps what the ones before it have set up.
    plugins: [
      useHealth({ databases, isClosing: draining.isDraining, metrics: telemetry.metrics }),
      useRequestBody({ limits, refuse }),
      draining.plugin,
      await useAuthentication(auth, logger),
      useOperationLists({ limits, refuse }),
      useGraphqlJs,
      compile && useCompiler({ schema, runtime, compileAfter }),
      useExecution({ runtime, introspection }),
      ...plugins,
      useGraphiql({ schema, config, path }),
      usePersistedFallback,
      mayMixCallers && useNoStore,
      // After the host's, so that a plugin with a parser of its own is held to the limits too.
      useDocuments({ limits, introspection, refuse }),
      tracing && (await import('./tracing/use-inline-trace.js')).useInlineTrace(),
      telemetry.isOn && useTelemetry(telemetry),
    ].filter((plugin) => plugin !== false),
  });
  const drain = async () => {
    await draining.drain();
    await handler.dispose();
  };
  return { handler, path, drain };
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
