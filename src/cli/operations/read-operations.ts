import { existsSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import {
  type DocumentNode,
  type FragmentDefinitionNode,
  GraphQLError,
  Kind,
  type OperationDefinitionNode,
  parse,
  visit,
} from 'graphql';
import { glob } from 'tinyglobby';
import { z } from 'zod';
import { messageOf } from '../../error-message.js';
import { SetupError } from '../../setup-error.js';
import { readTextFile } from '../../text-file.js';
import { findTags } from './tags.js';

export interface ClientOperation {
  name: string;
  /** As in `src/orders.graphql:12`, or a manifest's name and the operation's id in it. */
  place: string;
  /** The operation, and the fragments that it uses. */
  document: DocumentNode;
}

/** One GraphQL document of a client's. */
interface Text {
  text: string;
  /** Names the place of one of its lines. */
  placeOf(line: number): string;
  isInterpolated?: boolean;
}

const programEndings = /^\.([cm]?[jt]s|[jt]sx|vue|svelte|astro)$/;

/** Persisted operations: Apollo's list, or texts by id, as GraphQL Code Generator and Relay write them. */
const manifest = z.union([
  z
    .object({ operations: z.array(z.object({ id: z.string(), body: z.string() })) })
    .transform(({ operations }) => Object.fromEntries(operations.map(({ id, body }) => [id, body]))),
  z.record(z.string(), z.string()),
]);

/** The operations in the files that match. A pattern that finds none is an error, or it would pass for ever. */
export async function readOperations(patterns: string[], warn: (message: string) => void) {
  const documents: { document: DocumentNode; placeOf: Text['placeOf'] }[] = [];
  for (const file of await findFiles(patterns)) {
    for (const text of await textsIn(file)) {
      const document = parseText(text, warn);
      if (document) documents.push({ document, placeOf: text.placeOf });
    }
  }
  const sharedFragments = new Map(documents.flatMap(({ document }) => [...fragmentsOf(document)]));
  const operations = documents.flatMap(({ document, placeOf }) => {
    const ownFragments = fragmentsOf(document);
    const findFragment = (name: string) => ownFragments.get(name) ?? sharedFragments.get(name);
    return document.definitions
      .filter((definition) => definition.kind === Kind.OPERATION_DEFINITION)
      .map(
        (operation): ClientOperation => ({
          name: operation.name?.value ?? `An unnamed ${operation.operation}`,
          place: placeOf(operation.loc?.startToken.line ?? 1),
          document: withFragments(operation, findFragment),
        }),
      );
  });
  if (operations.length === 0) throw new SetupError(`There is no operation in ${patterns.join(' or ')}.`);
  return operations;
}

async function findFiles(patterns: string[]): Promise<string[]> {
  const ignore = ['**/node_modules/**', ...patterns.filter(isExclusion).map((pattern) => pattern.slice(1))];
  const files: string[] = [];
  for (const pattern of patterns.filter((it) => !isExclusion(it))) {
    // The shell may have expanded it already, to a name such as app/[id]/page.tsx.
    const isFile = existsSync(pattern) && statSync(pattern).isFile();
    const matches = isFile ? [pattern] : await glob(pattern, { ignore });
    if (matches.length === 0) throw new SetupError(`No file matches ${pattern}.`);
    files.push(...matches.sort());
  }
  return [...new Set(files)];
}

function isExclusion(pattern: string): boolean {
  return pattern.startsWith('!');
}

async function textsIn(file: string): Promise<Text[]> {
  const ending = extname(file).toLowerCase();
  if (ending === '.graphql' || ending === '.gql')
    return [{ text: await readTextFile(file), placeOf: (line) => `${file}:${line}` }];
  if (ending === '.json') return textsInManifest(file, await readTextFile(file));
  if (!programEndings.test(ending)) return [];
  return findTags(await readTextFile(file)).map((tag) => ({
    ...tag,
    placeOf: (line) => `${file}:${tag.line + line - 1}`,
  }));
}

/** A folder may hold other JSON, such as translations, which are also texts by id. */
function textsInManifest(file: string, json: string): Text[] {
  let content: unknown;
  try {
    content = JSON.parse(json);
  } catch (error) {
    throw new SetupError(`${file} is not JSON: ${messageOf(error)}. To leave it out, add '!${file}'.`);
  }
  return Object.entries(manifest.safeParse(content).data ?? {})
    .filter(([, text]) => isDocument(text))
    .map(([id, text]) => ({ text, placeOf: () => `${file}, id ${id}` }));
}

function isDocument(text: string): boolean {
  try {
    // A translation can be just a placeholder, as in {count}.
    return parse(text).definitions.length > 0 && !/^\{\w+\}$/.test(text);
  } catch {
    return false;
  }
}

function parseText({ text, placeOf, isInterpolated }: Text, warn: (message: string) => void) {
  if (text.replace(/#.*/g, '').trim() === '') return undefined;
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error;
    if (!isInterpolated)
      throw new SetupError(`${placeOf(error.locations?.[0]?.line ?? 1)}: ${error.message}`);
    warn(`${placeOf(1)} is not checked, since its text is put together as the program runs.`);
    return undefined;
  }
}

function fragmentsOf({ definitions }: DocumentNode): Map<string, FragmentDefinitionNode> {
  const fragments = definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
  return new Map(fragments.map((fragment) => [fragment.name.value, fragment]));
}

function withFragments(
  operation: OperationDefinitionNode,
  findFragment: (name: string) => FragmentDefinitionNode | undefined,
): DocumentNode {
  const definitions = new Set<OperationDefinitionNode | FragmentDefinitionNode>([operation]);
  // The loop also reaches those that are added as it goes.
  for (const definition of definitions) {
    visit(definition, {
      FragmentSpread({ name }) {
        const fragment = findFragment(name.value);
        if (fragment) definitions.add(fragment);
      },
    });
  }
  return { kind: Kind.DOCUMENT, definitions: [...definitions] };
}
