import { givenArguments } from '../calls/arguments.js';
import { needsToken } from '../calls/authorize.js';
import type { GivenPage } from '../calls/pages/page-request.js';
import type { CallResult } from '../calls/read-result.js';
import type { RequestScope } from '../calls/request-scope.js';
import type { Runtime } from '../calls/runtime.js';
import type { FieldPath, Link, Lookup, ResultForm } from '../plan/plan.js';
import { openInputs } from '../plan/plan.js';
import { Key } from '../values/keys.js';
import type { Row } from '../values/values.js';
import { directivesOf } from './directives.js';
import { Execution } from './execution.js';
import type { Field } from './fields.js';
import { givenPage, pageArgumentsOf } from './pages.js';
import { resolveCall } from './resolve-call.js';
import { firstRow, toFieldValue, typeOfForm } from './shape.js';

type CallingLink = Extract<Link, { lookup: Lookup }>;
type ReferenceLink = Exclude<Link, CallingLink>;

export function linkField(runtime: Runtime, link: Link): Field {
  const { name, config } = link;
  const own = 'reference' in link ? referenceField(runtime, link) : callingField(runtime, link);
  return { name, nullable: config.nullable ?? true, deprecationReason: config.deprecated, ...own };
}

type OwnParts = Omit<Field, 'name' | 'nullable'>;

function referenceField(runtime: Runtime, { reference, key, config }: ReferenceLink): OwnParts {
  return {
    type: reference.name,
    description: config.description,
    extensions: directivesOf(config),
    resolve(parent, _, context, info) {
      const entries = key.map(([to, from]) => [to, valueAt(parent, [from])]);
      if (entries.some(([, value]) => value === null)) return null;
      return Execution.of(runtime, context).give(Object.fromEntries(entries), info);
    },
  };
}

function callingField(runtime: Runtime, link: CallingLink): OwnParts {
  const { lookup, config, requires } = link;
  const { served } = lookup;
  const inputs = openInputs(lookup);
  const { form } = served;
  const { type, reshape } = shapeOfLink(form, link);
  return {
    type,
    inputs,
    plainArguments: pageArgumentsOf(served),
    description: config.description ?? served.config.description ?? served.procedure.description,
    extensions: { ...directivesOf(config, requires), needsToken: needsToken(runtime, served.config) },
    resolve(parent, args, context, info) {
      const execution = Execution.of(runtime, context);
      return resolveCall(execution, info, {
        call: () =>
          callLookup(
            execution.scope,
            lookup,
            parent,
            givenArguments(inputs, args),
            givenPage(execution, served, args, info),
          ),
        shape: (result) => reshape(toFieldValue(execution, form, result, info)),
      });
    },
  };
}

/** A link can give a procedure's rows in another form than the procedure's own field does. */
function shapeOfLink(
  form: ResultForm,
  { one, column }: CallingLink,
): { type: Field['type']; reshape(value: unknown): unknown } {
  if (form.kind === 'payload' || form.kind === 'value' || form.kind === 'page') {
    return { type: typeOfForm(form), reshape: (value) => value };
  }
  if (column) {
    return { type: column.id ? 'ID' : column.scalar, reshape: (rows) => firstRow(rows)?.[column.name] };
  }
  if (one) return { type: form.type.name, reshape: firstRow };
  return { type: [form.type.name], reshape: form.kind === 'one' ? asList : (rows) => rows };
}

function asList(row: unknown): unknown {
  return row instanceof Error ? row : [row ?? []].flat();
}

/** Calls a lookup's procedure for a parent. A null key makes no call. */
export function callLookup(
  scope: RequestScope,
  { served, bindings, batch }: Lookup,
  parent: Row,
  given: unknown[],
  page?: GivenPage,
): Promise<CallResult> | undefined {
  for (const { input, from, type } of bindings) {
    const value = valueAt(parent, from);
    if (value === null) return undefined;
    given[input.position] = new Key(value, type);
  }
  if (!batch) return scope.call(served, given, page);
  const key = batch.keys.map(({ from }) => valueAt(parent, from));
  return key.includes(null) ? undefined : scope.callForKey(served, batch, given, key, page);
}

export function valueAt(parent: Row, path: FieldPath): unknown {
  let value: unknown = parent;
  for (const name of path) value = (value as Row | null | undefined)?.[name];
  if (value instanceof Error) throw value;
  return value ?? null;
}
