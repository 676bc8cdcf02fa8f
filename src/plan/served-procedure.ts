import { type Procedure, qualifiedName } from '../catalog/catalog.js';
import type { ReturnsConfig } from '../config/config.js';
import type { ConfigPath } from '../config/problems.js';
import { planConversion } from './conversions.js';
import type { Draft } from './draft.js';
import { planErrorRule } from './error-rules.js';
import { asFollowed, checkAgainstSource } from './from-source.js';
import { writesHarmlessly } from './harmless.js';
import { pascalCase, takeName } from './names.js';
import { holdsTotal, planPage } from './page.js';
import { type NamedParameter, nameParameters, planInput } from './parameters.js';
import type { Output, ServedProcedure } from './plan.js';
import { resultFormOf, shownSets } from './result-form.js';
import { builtInPayloadFields, planSets } from './result-sets.js';
import { describedFields } from './row-types.js';
import type { Selected } from './selection.js';

export function planProcedure(
  draft: Draft,
  cataloged: Procedure,
  selected: Selected,
  field: string,
): ServedProcedure {
  const { config, exposed } = selected;
  const procedure = config.fromSource ? asFollowed(cataloged) : cataloged;
  const path = selected.path?.[0] === 'procedures' ? selected.path : ['procedures', qualifiedName(procedure)];
  const parameters = nameParameters(draft, procedure, config, path);
  if (config.public && config.roles) draft.problems.add(path, 'it cannot both be public and need roles.');

  if (config.fromSource) checkAgainstSource(draft, procedure, config, path);
  const isHarmless = writesHarmlessly(procedure, draft.config);
  const kind = config.kind ?? (procedure.writes && !isHarmless ? 'mutation' : 'query');
  const outputs = parameters
    .filter(({ parameter, config }) => parameter.output && !config.hidden)
    .map((parameter) => outputOf(draft, parameter));
  const { returns = [] } = config;
  const returnsPath = [...path, 'returns'];
  const [value] = procedure.kind === 'scalarFunction' ? outputs : [];
  // Only `returns.as` makes a function's bare value an ID.
  if (value && kind === 'query' && !config.payload) value.id = false;
  const shapesValue = value && !Array.isArray(returns) && !returns.columns;
  if (shapesValue) shapeFunctionValue(draft, value, returns, returnsPath);

  const served: Omit<ServedProcedure, 'form'> = {
    procedure,
    cataloged,
    config,
    field,
    exposed,
    kind,
    isReadOnly: kind === 'query' && !config.kind && !isHarmless,
    inputs: parameters.map((parameter) => planInput(draft, parameter, { config, kind })),
    sets: planSets(draft, procedure, field, shapesValue ? [] : returns, returnsPath),
    triggerSets: (procedure.triggerSets ?? []).map((set) => ({
      ...set,
      columns: describedFields(draft, set.columns),
    })),
    outputs,
    keyArguments: new Map(),
    untyped: config.returns ? undefined : procedure.untyped,
    rules: Object.entries(config.errors ?? {}).map(([name, rule]) =>
      planErrorRule(draft, name, rule, [...path, 'errors', name]),
    ),
  };

  const page = config.page && planPage(draft, served, config.page, [...path, 'page']);
  served.page = page;
  served.outputs = outputs.filter(({ position }) => !holdsTotal(page, position));

  const isPlain =
    procedure.kind === 'scalarFunction'
      ? outputs.length === 1
      : shownSets(served).length === 1 && served.outputs.length === 0;
  if (kind === 'mutation' || !isPlain || config.payload || config.returnCode) addPayload(draft, served, path);
  return { ...served, form: resultFormOf(served) };
}

function outputOf(draft: Draft, { parameter, position, field, config, path }: NamedParameter): Output {
  const output: Output = {
    name: field,
    position,
    source: parameter.name,
    scalar: draft.dialect.scalarOf(parameter.type),
    nullable: true,
    id: config.type === 'ID',
    description: config.description ?? parameter.description,
  };
  // planInput has refused JSON for anything else.
  const type = output.scalar === 'String' ? config.type : undefined;
  planConversion(draft.problems, output, { type, trim: config.trim }, path);
  return output;
}

/** A scalar function has no result set, so `returns` can speak of its value. */
function shapeFunctionValue(
  { problems }: Draft,
  value: Output,
  returns: ReturnsConfig,
  path: ConfigPath,
): void {
  const { as, trim, column = 1, ...others } = returns;
  if (column !== 1 || Object.keys(others).length > 0) {
    problems.add(path, 'a scalar function gives one value, which takes only as and trim.');
  }
  planConversion(problems, value, { as, trim }, path);
}

function addPayload(draft: Draft, served: Omit<ServedProcedure, 'form'>, path: ConfigPath): void {
  const payload = draft.addObjectType(draft.generateTypeName(`${pascalCase(served.field)}Payload`));
  const taken = new Set([...builtInPayloadFields, ...served.sets.map((set) => set.field)]);
  served.payload = payload;
  for (const output of served.outputs) {
    output.name = takeName(taken, taken.has(output.name) ? `${output.name}Output` : output.name);
    payload.fields.push(output);
  }

  const { returnCode } = served.config;
  if (!returnCode) return;
  const { field: name, description } = returnCode;
  if (taken.has(name)) {
    draft.problems.add(
      [...path, 'returnCode', 'field'],
      `the payload already has a field ${name}. Choose another.`,
    );
  }
  if (served.procedure.kind === 'scalarFunction' || served.procedure.kind === 'tableFunction') {
    draft.problems.add([...path, 'returnCode'], 'a function has no return code. Leave this out.');
  }
  served.returnValue = { name, source: name, scalar: 'Int', nullable: true, description };
  payload.fields.push(served.returnValue);
}
