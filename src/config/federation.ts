// The directives that a subgraph defines for itself, and the checks of federation's settings.
import {
  buildASTSchema,
  type ConstDirectiveNode,
  DirectiveLocation,
  type GraphQLDirective,
  getArgumentValues,
  isSpecifiedDirective,
  Kind,
  parse,
} from 'graphql';
import { messageOf } from '../error-message.js';
import type { Config, Directives } from './config.js';
import { type ConfigPath, didYouMean, Problems } from './problems.js';

export interface FederationConfig {
  /** Answers a gateway that asks for a federated trace (ftv1) with the time of each field. */
  tracing?: boolean;
  /**
   * Directives of your own, which composition keeps in the supergraph: their SDL, by the URL of their specification.
   * `directives` applies them.
   *
   * @example { 'https://example.com/privacy/v1.0': 'directive @personal on OBJECT | FIELD_DEFINITION' }
   */
  composeDirectives?: Record<string, string>;
}

/** The directives that one URL names. */
export interface Specification {
  url: string;
  directives: GraphQLDirective[];
}

export function federationSettings({ federation }: Config): FederationConfig {
  return typeof federation === 'object' ? federation : {};
}

/** Reads `composeDirectives`. Throws if it, or any use of federation's directives in config, has a mistake. */
export function readSpecifications(config: Config): Specification[] {
  const problems = new Problems();
  const specifications = Object.entries(federationSettings(config).composeDirectives ?? {}).map(
    ([url, sdl]): Specification => {
      try {
        return { url, directives: parseDefinitions(sdl) };
      } catch (error) {
        problems.add(['federation', 'composeDirectives', url], messageOf(error));
        return { url, directives: [] };
      }
    },
  );
  problems.throwIfAny();

  const defined = specifications.flatMap(({ directives }) => directives);
  for (const { path, location, directives = [] } of placesOfDirectives(config)) {
    const applied = new Set<GraphQLDirective>();
    for (const [at, text] of directives.entries()) {
      try {
        const directive = checkUse(parseDirective(text), defined, location);
        if (applied.has(directive) && !directive.isRepeatable)
          throw new Error(`${directive} is not repeatable.`);
        applied.add(directive);
      } catch (error) {
        problems.add([...path, 'directives', at], messageOf(error));
      }
    }
  }
  for (const [name, { interfaceObject, keys = [] }] of Object.entries(config.types ?? {})) {
    if (interfaceObject && keys.length === 0) {
      problems.add(
        ['types', name, 'interfaceObject'],
        "it needs keys: those of the other subgraph's interface.",
      );
    }
  }
  problems.throwIfAny();
  return specifications;
}

/** @example parseDirective('@cost(weight: 5)') */
export function parseDirective(text: string): ConstDirectiveNode {
  const mistake = new Error('must be one directive as SDL has it, such as @cost(weight: 5).');
  if (!text.trimStart().startsWith('@')) throw mistake;
  const [holder, ...others] = parse(`scalar Holder ${text}`).definitions;
  const [directive, ...more] = (holder?.kind === Kind.SCALAR_TYPE_DEFINITION && holder.directives) || [];
  if (!directive || more.length + others.length > 0) throw mistake;
  return directive;
}

function parseDefinitions(sdl: string): GraphQLDirective[] {
  const document = parse(sdl);
  const allowed: Kind[] = [Kind.DIRECTIVE_DEFINITION, Kind.ENUM_TYPE_DEFINITION];
  if (!document.definitions.every(({ kind }) => allowed.includes(kind))) {
    throw new Error('it may define only directives, and the enums that they take.');
  }
  const directives = buildASTSchema(document)
    .getDirectives()
    .filter((directive) => !isSpecifiedDirective(directive));
  if (directives.length === 0) throw new Error('it defines no directive.');
  return directives;
}

/** Gives the directive that is used, or throws why it can't be used so. */
function checkUse(use: ConstDirectiveNode, defined: GraphQLDirective[], location: DirectiveLocation) {
  const directive = defined.find(({ name }) => name === use.name.value);
  if (!directive) {
    const name = `@${use.name.value}`;
    throw new Error(`federation.composeDirectives has no ${name}.${didYouMean(name, defined.map(String))}`);
  }
  if (!directive.locations.includes(location)) throw new Error(`${directive} is not defined on ${location}.`);
  const known = directive.args.map(({ name }) => name);
  for (const { name } of use.arguments ?? []) {
    if (known.includes(name.value)) continue;
    throw new Error(`${directive} has no argument ${name.value}.${didYouMean(name.value, known)}`);
  }
  getArgumentValues(directive, use);
  return directive;
}

function placesOfDirectives({ procedures = {}, types = {} }: Config) {
  const places = (base: ConfigPath, location: DirectiveLocation, entries: Record<string, Directives> = {}) =>
    Object.entries(entries).map(([name, { directives }]) => ({
      path: [...base, name],
      location,
      directives,
    }));
  const { OBJECT, FIELD_DEFINITION } = DirectiveLocation;
  return [
    ...places(['procedures'], FIELD_DEFINITION, procedures),
    ...places(['types'], OBJECT, types),
    ...Object.entries(types).flatMap(([name, { columns, fields }]) => [
      ...places(['types', name, 'columns'], FIELD_DEFINITION, columns),
      ...places(['types', name, 'fields'], FIELD_DEFINITION, fields),
    ]),
  ];
}
