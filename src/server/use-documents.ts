import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  NoSchemaIntrospectionCustomRule,
  parse,
  specifiedRules,
  validate,
} from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import { type Fail, limitExceeded } from '../calls/failure.js';
import type { Limits } from '../config/config.js';
import { measure } from './measure.js';

const complaints = {
  depth: 'The operation is nested too deeply',
  aliases: 'The operation has too many aliases',
  fields: 'The operation has too many fields',
};

/** Parses, limits and validates each document once. What is compiled for one leaves the cache with it. */
export function useDocuments(
  schema: GraphQLSchema,
  limits: Limits,
  introspection: boolean,
  fail: Fail,
): Plugin {
  const documents = new LRUCache<string, DocumentNode>({ max: 1000, maxSize: 500_000 });
  const faults = new WeakMap<DocumentNode, readonly GraphQLError[]>();
  const rules = introspection ? specifiedRules : [...specifiedRules, NoSchemaIntrospectionCustomRule];
  const refuse = (limit: keyof typeof complaints) =>
    limitExceeded(fail, limit, limits[limit], complaints[limit], 400);

  function parseWithinLimits(source: string): DocumentNode {
    const known = documents.get(source);
    if (known) return known;
    try {
      const document = parse(source);
      const size = measure(document);
      for (const limit of ['depth', 'aliases', 'fields'] as const)
        if (size[limit] > limits[limit]) throw refuse(limit);
      // Compiled code grows with the fields, of which fragments can make many from little text.
      documents.set(source, document, { size: source.length + 20 * size.fields });
      return document;
    } catch (error) {
      throw error instanceof RangeError ? refuse('depth') : error;
    }
  }

  function validateOnce(_: GraphQLSchema, document: DocumentNode): readonly GraphQLError[] {
    // Without introspection, "Did you mean" would still give the schema away.
    const withoutHint = (error: GraphQLError) =>
      new GraphQLError(error.message.replace(/ Did you mean .*/, ''), {
        nodes: error.nodes,
        extensions: error.extensions,
      });
    const found =
      faults.get(document) ??
      validate(schema, document, rules).map((it) => (introspection ? it : withoutHint(it)));
    faults.set(document, found);
    return found;
  }

  return {
    onParse: ({ setParseFn }) => setParseFn(parseWithinLimits),
    onValidate: ({ setValidationFn }) => setValidationFn(validateOnce),
  };
}
