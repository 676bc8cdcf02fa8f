import '@pothos/plugin-directives';
import '@pothos/plugin-federation';
import { type GraphQLDirective, type GraphQLSchema, specifiedDirectives } from 'graphql';
import type { Runtime } from '../calls/runtime.js';
import type { Specification } from '../config/federation.js';
import type { EntityKey, ObjectType } from '../plan/plan.js';
import type { Builder } from './builder.js';
import { serveEntities } from './entities.js';
import { supervise } from './own-fields.js';

export function toSubgraph(
  builder: Builder,
  runtime: Runtime,
  types: ObjectType[],
  specifications: Specification[],
  directives: readonly GraphQLDirective[] = specifiedDirectives,
): GraphQLSchema {
  const entities = types.filter(({ keys }) => keys.length > 0);
  for (const type of entities) {
    builder.asEntity(type.name as never, {
      key: type.keys.map((key) => builder.selection(selectionOf(key) as never)),
      interfaceObject: type.config.interfaceObject as never,
      // Pothos insists on one, but serveEntities finds these itself.
      resolveReference: () => null as never,
    });
  }
  const composed = specifications.flatMap((specification) => specification.directives);
  // These two are imported only where they are used, so that other subgraphs' SDL stays as it is.
  const hasComposed = composed.length > 0;
  const hasInterfaceObject = entities.some(({ config }) => config.interfaceObject);
  const schema = builder.toSubGraphSchema({
    directives: [...directives, ...composed],
    composeDirectives: hasComposed ? composed.map(({ name }) => `@${name}` as const) : undefined,
    schemaDirectives: specifications.map(linkTo),
    linkUrl: 'https://specs.apollo.dev/federation/v2.3',
    federationDirectives: [
      '@key',
      '@shareable',
      '@tag',
      '@inaccessible',
      '@override',
      '@external',
      '@requires',
      '@provides',
      ...(hasInterfaceObject ? ['@interfaceObject'] : []),
    ],
  });
  const { _entities, _service } = schema.getQueryType()?.getFields() ?? {};
  if (_entities) serveEntities(runtime, _entities, entities);
  if (_service) supervise(runtime, _service);
  return schema;
}

function linkTo({ url, directives }: Specification) {
  return { name: 'link', args: { url, import: directives.map(({ name }) => `@${name}`) } };
}

function selectionOf({ fields }: EntityKey): string {
  return fields.map((path) => path.reduceRight((inner, name) => `${name} { ${inner} }`)).join(' ');
}
