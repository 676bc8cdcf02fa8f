import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  NoSchemaIntrospectionCustomRule,
  OverlappingFieldsCanBeMergedRule,
  type parse,
  Source,
  specifiedRules,
  type ValidationRule,
  validate,
} from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import { type LimitName, type Limits, limitExceeded } from '../../config/limits.js';
import { cacheRoom } from '../cache-room.js';
import { complaint, type Refuse } from '../refusals.js';
import { operationListOf } from '../use-operation-lists.js';
import { withFilterCodes } from './filter-faults.js';
import { measure, type Size } from './measure.js';
import { mergeRepeats } from './merge-repeats.js';

export interface DocumentOptions {
  limits: Limits;
  introspection: boolean;
  refuse: Refuse;
}

/** What adds up, where a request has several documents. */
export type DocumentSize = Record<'documentBytes' | 'tokens' | 'literals' | 'aliases' | 'fields', number>;

interface Parsed {
  document: DocumentNode;
  size: Size;
}

const excesses = {
  documentBytes: 'The document is too long. Send large values as variables',
  tokens: 'The document has too many tokens. Send large values as variables',
  depth: 'The operation is nested too deeply',
  aliases: 'The operation has too many aliases',
  aliasLength: 'The operation has too long an alias',
  fields: 'The operation has too many fields',
} satisfies Partial<Record<LimitName, string>>;

/** Fragments may be within fragments this many times as deeply as fields may be within fields. */
const nestingPerDepth = 5;
const mostValidationErrors = 50;
const standardRules = new Set(specifiedRules);

/** Wraps parsing and validation, so that a document is held to the limits, and is worked on only once. */
export function useDocuments({ limits, introspection, refuse }: DocumentOptions): Plugin {
  const documents = new LRUCache<string, Parsed>({ max: 1000, maxSize: cacheRoom() });
  /** The schema for which a document has passed the standard rules. */
  const validFor = new WeakMap<DocumentNode, GraphQLSchema>();
  const tooMuch = (limit: keyof typeof excesses) =>
    refuse(limitExceeded(limits, limit, excesses[limit]), 400);

  function parseWithinLimits(parseFn: typeof parse, text: string): Parsed {
    if (Buffer.byteLength(text) > limits.documentBytes) throw tooMuch('documentBytes');
    try {
      const document = parseFn(text, { maxTokens: limits.tokens, noLocation: !hasCheapLocations(text) });
      const size = measure(document);
      for (const limit of ['depth', 'aliases', 'aliasLength', 'fields'] as const) {
        if (size[limit] > limits[limit]) throw tooMuch(limit);
      }
      if (size.nesting > nestingPerDepth * limits.depth) throw tooMuch('depth');
      if (size.literals > limits.tokens) throw tooMuch('tokens');
      return { document, size };
    } catch (error) {
      if (error instanceof RangeError) throw tooMuch('depth');
      if (!(error instanceof GraphQLError) || error.extensions.limit) throw error;
      if (/^Syntax Error: Document contains more tha. \d+ tokens/.test(error.message))
        throw tooMuch('tokens');
      throw complaint(error, introspection);
    }
  }

  function parseOnce(parseFn: typeof parse, text: string): Parsed {
    const known = documents.get(text);
    if (known) return known;
    const parsed = parseWithinLimits(parseFn, text);
    documents.set(text, parsed, { size: bytesWhenParsed(text, parsed.document) });
    return parsed;
  }

  function addToList(total: DocumentSize, count: keyof DocumentSize, amount: number): void {
    const limit = count === 'literals' ? 'tokens' : count;
    total[count] += amount;
    if (total[count] <= limits[limit]) return;
    throw refuse(limitExceeded(limits, limit, "The request's operations are too large together"), 400);
  }

  function findFaults(
    validateFn: typeof validate,
    schema: GraphQLSchema,
    document: DocumentNode,
    given: readonly ValidationRule[],
  ): readonly GraphQLError[] {
    const rules = given.filter((rule) => rule !== OverlappingFieldsCanBeMergedRule);
    const options = { maxErrors: mostValidationErrors };
    try {
      let found = validateFn(schema, document, rules, options);
      if (found.length === 0 && rules.length < given.length) {
        found = validateFn(schema, mergeRepeats(document), [OverlappingFieldsCanBeMergedRule], options);
      }
      return withFilterCodes(schema, document, found).map((error) => complaint(error, introspection));
    } catch (error) {
      throw error instanceof RangeError ? tooMuch('depth') : error;
    }
  }

  return {
    onParse({ context, parseFn, setParseFn }) {
      setParseFn((source: string | Source) => {
        const text = source instanceof Source ? source.body : source;
        const total = operationListOf(context.request)?.documents;
        if (total) addToList(total, 'documentBytes', Buffer.byteLength(text));
        const { document, size } = parseOnce(parseFn, text);
        if (total) {
          addToList(total, 'tokens', document.tokenCount ?? 0);
          for (const count of ['literals', 'aliases', 'fields'] as const)
            addToList(total, count, size[count]);
        }
        return document;
      });
    },
    onValidate({ validateFn, setValidationFn }) {
      setValidationFn((schema, document, rules: readonly ValidationRule[] = specifiedRules) => {
        // A plugin's rules, or its own validator, may judge the same document differently for each caller.
        const isStandard = validateFn === validate;
        if (isStandard && validFor.get(document) === schema) {
          if (rules.length === standardRules.size) return [];
          const added = rules.filter((rule) => !standardRules.has(rule));
          return findFaults(validateFn, schema, document, added);
        }
        const all = introspection ? rules : [...rules, NoSchemaIntrospectionCustomRule];
        const found = findFaults(validateFn, schema, document, all);
        // Faults can be far larger than their document, and are rarely asked for twice.
        if (isStandard && found.length === 0) validFor.set(document, schema);
        return found;
      });
    },
  };
}

/** About the most heap that a document takes. With locations it keeps each token, and each comment too. */
function bytesWhenParsed(text: string, { tokenCount = text.length, loc }: DocumentNode): number {
  // A string with escapes is kept as a chain of its pieces.
  let pieces = 0;
  for (const character of text) if (character === '#' || character === '\\') pieces++;
  return 1000 + tokenCount * (loc ? 500 : 200) + pieces * 100 + text.length * 4;
}

/** graphql-js finds the line of each error's each node by reading the document from its start. */
function hasCheapLocations(text: string): boolean {
  return text.length <= 32_000 && text.split(/\r\n?|\n/, 1001).length <= 1000;
}
