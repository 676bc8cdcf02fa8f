import { GraphQLError } from 'graphql';
import type { GraphQLParams, Plugin } from 'graphql-yoga';
import { type Fail, limitExceeded } from '../calls/failure.js';

/**
 * Reads a POST's body, up to a limit. Only JSON and GraphQL are accepted: a browser lets any page send
 * a form or plain text to any origin, but asks before it sends these.
 */
export function useRequestBody(bodyBytes: number, fail: Fail): Plugin {
  const tooLarge = () => limitExceeded(fail, 'bodyBytes', bodyBytes, 'The request body is too large', 413);
  const badRequest = (message: string, status: number) =>
    new GraphQLError(message, { extensions: { code: 'BAD_REQUEST', http: { status } } });

  async function readText(request: Request): Promise<string> {
    const length = request.headers.get('content-length');
    if (Number(length) > bodyBytes) throw tooLarge();
    if (length !== null && !request.headers.has('content-encoding')) return request.text();
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of request.body ?? []) {
      size += chunk.length;
      if (size > bodyBytes) throw tooLarge();
      chunks.push(chunk);
    }
    // Under Express, a body that was already parsed is only to be had as text.
    return size > 0 ? Buffer.concat(chunks).toString() : request.text();
  }

  async function parse(request: Request, serverContext: object): Promise<GraphQLParams> {
    const type = contentTypeOf(request, serverContext)?.split(';', 1)[0]?.trim().toLowerCase();
    if (type === 'application/graphql') return { query: await readText(request) };
    if (type !== 'application/json') throw badRequest('Send the request as application/json.', 415);
    const text = await readText(request);
    let params: unknown;
    try {
      params = JSON.parse(text);
    } catch {
      throw badRequest('The request body is not valid JSON.', 400);
    }
    if (typeof params !== 'object' || params === null)
      throw badRequest('The request body must be a JSON object.', 400);
    return params;
  }

  return {
    onRequestParse({ request, serverContext, setRequestParser }) {
      if (request.method === 'POST') setRequestParser(() => parse(request, serverContext));
    },
  };
}

/** A form that Express or Fastify has parsed reaches us labelled as JSON, so the header as sent comes first. */
function contentTypeOf(request: Request, serverContext: object): string | null | undefined {
  const { req } = Object(serverContext);
  const sent: string[] | undefined = (req?.raw ?? req)?.rawHeaders;
  if (!sent?.length) return request.headers.get('content-type');
  return sent.find((_, at) => at % 2 === 1 && sent[at - 1]?.toLowerCase() === 'content-type');
}
