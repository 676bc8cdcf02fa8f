import type { IncomingMessage } from 'node:http';
import { GraphQLError } from 'graphql';
import type { GraphQLParams, Plugin } from 'graphql-yoga';
import { type Limits, limitExceeded } from '../config/limits.js';
import { roundedNumbersIn } from '../values/exact-json.js';
import { measureJson } from './json-size.js';
import { badRequest, type Refuse } from './refusals.js';

export interface RequestBodyOptions {
  limits: Limits;
  refuse: Refuse;
}

/** What is known of a request's JSON from its text alone. */
export interface JsonFacts {
  /** Each pass over the variables of such a request can take a good part of a second. */
  isLong: boolean;
  /** The numbers that parsing has changed, as the doubles that they became. */
  rounded: Set<number>;
}

const factsByRequest = new WeakMap<Request, JsonFacts>();

const factsOf = (json: string): JsonFacts => ({
  isLong: json.length > 100_000,
  rounded: roundedNumbersIn(json),
});

const ordinaryFacts = factsOf('');

/** Of a POST's body, or of the variables in a URL. */
export function jsonFactsOf(request: Request): JsonFacts {
  if (request.method === 'POST') return factsByRequest.get(request) ?? ordinaryFacts;
  return factsOf(variablesInUrl(request));
}

function variablesInUrl({ url }: Request): string {
  return new URL(url, 'http://localhost').searchParams.get('variables') ?? '';
}

/**
 * Reads a POST's body, up to the limits. Only JSON and GraphQL are accepted: a browser lets any page send
 * a form or plain text to any origin, but asks before it sends these.
 */
export function useRequestBody({ limits, refuse }: RequestBodyOptions): Plugin {
  const tooLarge = () => refuse(limitExceeded(limits, 'bodyBytes', 'The request body is too large'), 413);

  async function readText(request: Request): Promise<string> {
    const length = request.headers.get('content-length');
    if (Number(length) > limits.bodyBytes) throw tooLarge();
    if (length !== null && !request.headers.has('content-encoding')) return request.text();
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of request.body ?? []) {
      size += chunk.length;
      if (size > limits.bodyBytes) throw tooLarge();
      chunks.push(chunk);
    }
    // Under Express, a body that was already parsed is only to be had as text.
    return size > 0 ? Buffer.concat(chunks).toString() : request.text();
  }

  function parseJson(text: string): object {
    const { values, depth } = measureJson(text);
    if (depth > limits.bodyDepth) {
      throw refuse(limitExceeded(limits, 'bodyDepth', 'The request body is nested too deeply'), 400);
    }
    if (values > limits.bodyValues) {
      throw refuse(limitExceeded(limits, 'bodyValues', 'The request body has too many values'), 413);
    }
    let params: unknown;
    try {
      params = JSON.parse(text);
    } catch {
      throw badRequest('The request body is not valid JSON.', 400);
    }
    if (typeof params === 'object' && params !== null) return params;
    throw badRequest('The request body must be a JSON object.', 400);
  }

  async function parse(request: Request, serverContext: NodeContext): Promise<GraphQLParams> {
    const type = contentTypeOf(request, serverContext)?.split(';', 1)[0]?.trim().toLowerCase();
    if (type !== 'application/json' && type !== 'application/graphql') {
      throw badRequest('Send the request as application/json.', 415);
    }
    const text = await readText(request).catch((error) => {
      throw error instanceof GraphQLError ? error : badRequest('The request body cannot be read.', 400);
    });
    if (type === 'application/graphql') return { query: text };
    const params = parseJson(text);
    const facts = factsOf(text);
    // An entry costs the garbage collector more than the parsing did, and most bodies need none.
    if (facts.isLong || facts.rounded.size > 0) factsByRequest.set(request, facts);
    return params;
  }

  function parseUrl<Params>(request: Request, parser: (request: Request) => Params): Params {
    // Each level takes two characters, so a short URL need not be read again.
    if (
      request.url.length > 2 * limits.bodyDepth &&
      measureJson(variablesInUrl(request)).depth > limits.bodyDepth
    ) {
      throw refuse(limitExceeded(limits, 'bodyDepth', "The URL's variables are nested too deeply"), 400);
    }
    try {
      return parser(request);
    } catch (error) {
      // Yoga would take bad JSON for a fault of the server's.
      if (!(error instanceof SyntaxError)) throw error;
      throw badRequest("The URL's variables or extensions are not valid JSON.", 400);
    }
  }

  return {
    onRequestParse({ request, serverContext, requestParser, setRequestParser }) {
      if (request.method === 'POST') setRequestParser(() => parse(request, serverContext as NodeContext));
      else if (requestParser) setRequestParser(() => parseUrl(request, requestParser));
    },
  };
}

/** Fastify wraps Node's request. */
interface NodeContext {
  req?: Partial<IncomingMessage> & { raw?: IncomingMessage };
}

/** A form that Express or Fastify has parsed reaches us labelled as JSON, so the header as sent comes first. */
function contentTypeOf(request: Request, { req }: NodeContext): string | null | undefined {
  const sent = (req?.raw ?? req)?.rawHeaders;
  if (!sent?.length) return request.headers.get('content-type');
  return sent.find((_, at) => at % 2 === 1 && sent[at - 1]?.toLowerCase() === 'content-type');
}
