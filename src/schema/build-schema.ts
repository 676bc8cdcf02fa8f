import SchemaBuilder from '@pothos/core';
import { type GraphQLSchema, specifiedDirectives, validateSchema } from 'graphql';
import type { Runtime } from '../calls/runtime.js';
import type { Config } from '../config/config.js';
import { readSpecifications } from '../config/federation.js';
import { messageOf } from '../error-message.js';
import type { InputType, ObjectType, Plan, ServedProcedure, ValueField } from '../plan/plan.js';
import { SetupError } from '../setup-error.js';
import type { Builder, SchemaTypes } from './builder.js';
import { directivesOf, shared } from './directives.js';
import { addErrorTypes } from './error-types.js';
import { createCall, createTransaction } from './extend.js';
import { buildFields, type Field } from './fields.js';
import { linkField } from './links.js';
import { guard, superviseOwnFields } from './own-fields.js';
import { addPageTypes } from './pages.js';
import { payloadFields, rootField } from './root-fields.js';
import { addScalars } from './scalars.js';
import { transactionDirective } from './transactions.js';

const emptyQuery: Field = {
  name: '_empty',
  type: 'Boolean',
  nullable: true,
  description: 'GraphQL needs one query.',
  extensions: shared,
};

export async function buildSchema(plan: Plan, config: Config, runtime: Runtime): Promise<GraphQLSchema> {
  const specifications = readSpecifications(config);
  const federation = config.federation ? await import('./federation.js') : undefined;
  const builder = new SchemaBuilder<SchemaTypes>({ plugins: federation ? ['directives', 'federation'] : [] });

  addScalars(builder, config.timeZone);
  addErrorTypes(builder, plan.errorTypes);
  for (const type of plan.inputTypes) addInputType(builder, type);
  const owners = new Map(plan.servedProcedures.map((served) => [served.payload, served]));
  const objectTypes = reachableTypes(plan, config);
  for (const type of objectTypes) addObjectType(builder, runtime, type, owners.get(type));
  addPageTypes(builder, [
    ...plan.servedProcedures.filter(({ exposed }) => exposed || config.extend),
    ...objectTypes
      .flatMap(({ links }) => links)
      .flatMap((link) => ('lookup' in link ? link.lookup.served : [])),
  ]);

  const rootFields = (kind: ServedProcedure['kind']) =>
    plan.servedProcedures.filter((it) => it.exposed && it.kind === kind).map((it) => rootField(runtime, it));
  const [queries, mutations] = [rootFields('query'), rootFields('mutation')];
  builder.queryType({ fields: buildFields(queries.length > 0 ? queries : [emptyQuery]) });
  if (mutations.length > 0) builder.mutationType({ fields: buildFields(mutations) });

  try {
    const call = createCall(runtime, plan.servedProcedures);
    await config.extend?.({ builder, call, guard, transaction: createTransaction(runtime, call) });
    const directives = config.transactions ? [...specifiedDirectives, transactionDirective] : undefined;
    const schema =
      federation?.toSubgraph(builder, runtime, plan.objectTypes, specifications, directives) ??
      builder.toSchema({ sortSchema: false, directives });
    const [fault] = validateSchema(schema);
    if (fault) throw fault;
    if (config.extend) superviseOwnFields(runtime, schema);
    return schema;
  } catch (error) {
    throw new SetupError(
      `The schema cannot be built${config.extend ? '; check extend' : ''}: ${messageOf(error)}`,
    );
  }
}

/** Leaves out the types of procedures that have no root field, unless something else can lead to them. */
function reachableTypes({ servedProcedures, objectTypes }: Plan, { extend }: Config): ObjectType[] {
  if (extend) return objectTypes;
  const typesOf = ({ payload, sets }: ServedProcedure) => [payload, ...sets.map((set) => set.type)];
  const reached = new Set([
    ...servedProcedures.filter((served) => served.exposed).flatMap(typesOf),
    ...objectTypes.filter((type) => type.keys.length > 0),
  ]);
  for (const type of reached) {
    for (const link of type?.links ?? []) {
      if ('reference' in link) reached.add(link.reference);
      else if (!link.column) for (const target of typesOf(link.lookup.served)) reached.add(target);
    }
  }
  return objectTypes.filter((type) => reached.has(type));
}

function addInputType(builder: Builder, { name, fields }: InputType): void {
  builder.inputType(name, {
    fields: (t) =>
      Object.fromEntries(
        fields.map(({ name, scalar, required, description }) => [
          name,
          t.field({ type: scalar, required, description }),
        ]),
      ),
  });
}

function addObjectType(
  builder: Builder,
  runtime: Runtime,
  type: ObjectType,
  payloadOf?: ServedProcedure,
): void {
  const own = [
    ...(type.id ? [idField(type.id)] : []),
    ...type.fields.filter(({ hidden }) => !hidden).map(valueField),
    ...type.links.map((link) => linkField(runtime, link)),
  ];
  builder.objectType(type.name, {
    description: type.config.description,
    extensions: directivesOf(type.config),
    fields: buildFields(payloadOf ? payloadFields(payloadOf, own) : own),
  });
}

function idField({ name, nullable, directives }: ValueField): Field {
  const extensions = { ...directivesOf({ shareable: directives?.shareable }), copyOf: name };
  return { name: 'id', type: 'ID', nullable, extensions, resolve: (row) => row[name] };
}

function valueField({ name, id, scalar, nullable, description, deprecated, directives }: ValueField): Field {
  const extensions = directivesOf(directives);
  return { name, type: id ? 'ID' : scalar, nullable, description, deprecationReason: deprecated, extensions };
}
