// Gives a call's result the form that its field has: a payload, rows, one row or a bare value.
import { type GraphQLResolveInfo, locatedError, responsePathAsArray } from 'graphql';
import type { CallResult } from '../calls/read-result.js';
import type { ResultForm } from '../plan/plan.js';
import type { Row } from '../values/values.js';
import type { Execution } from './execution.js';
import type { Field } from './fields.js';

export function typeOfForm(form: ResultForm): Field['type'] {
  if (form.kind === 'value') return form.scalar;
  if (form.kind === 'page') return form.page.typeName;
  return form.kind === 'rows' ? [form.type.name] : form.type.name;
}

export function valueOfForm(form: ResultForm, { data }: CallResult): unknown {
  if (form.kind === 'payload') return data;
  return form.kind === 'one' ? firstRow(data[form.field]) : data[form.field];
}

/** The first of some rows, or the only one. */
export function firstRow(value: unknown): Row | null {
  if (value instanceof Error) throw value;
  return (Array.isArray(value) ? value[0] : value) ?? null;
}

/** A field's value for a call's result. Errors that the client wouldn't see in that value go to the top level. */
export function toFieldValue(
  execution: Execution,
  form: ResultForm,
  result: CallResult,
  info: GraphQLResolveInfo,
): unknown {
  if (result.errors.length > 0 || result.failure) {
    if (!info.path.prev) execution.fieldsWithErrors.add(info.path.key);
    const selectsErrors =
      form.kind === 'payload' && execution.selection(info)?.some(({ name }) => name === 'errors');
    raiseErrors(execution, result, info, selectsErrors);
  }
  return valueOfForm(form, result);
}

/** Puts a result's errors at the top level. If there is no data to go with them, it throws the first. */
export function raiseErrors(
  execution: Execution,
  { errors, failure, finished }: CallResult,
  info: GraphQLResolveInfo,
  areInPayload = false,
): void {
  const { scope, log, sideErrors, isOurs } = execution;
  const hidden = areInPayload ? [] : errors;
  const count = hidden.length + (failure ? 1 : 0);
  if (count === 0) return;
  const hasData = finished || (areInPayload && errors.length > 0);
  // Only our own handler can add errors to a field that has data.
  const mustThrow = !hasData || !isOurs;
  scope.budget.addErrors(mustThrow ? count - 1 : count);

  const topLevel = (scope.budget.exhausted ? hidden.slice(0, 1) : hidden).map((it) => execution.toError(it));
  if (failure) topLevel.push(log.report(failure));
  const thrown = mustThrow ? topLevel.shift() : undefined;
  const path = responsePathAsArray(info.path);
  for (const error of topLevel) sideErrors.push(locatedError(error, info.fieldNodes, path));
  if (thrown) throw thrown;
}
