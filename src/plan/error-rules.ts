import { isDeepStrictEqual } from 'node:util';
import type { ErrorConfig } from '../config/config.js';
import type { ConfigPath } from '../config/problems.js';
import type { Draft } from './draft.js';
import { constantCase, pascalCase } from './names.js';
import type { ErrorRule } from './plan.js';

const commonFields = ['code', 'message', 'number', 'severity', 'state'];

export function errorTypeName(rule: string): string {
  return `${pascalCase(rule).replace(/(?<=.)Error$/, '')}Error`;
}

export function planErrorRule(draft: Draft, name: string, config: ErrorConfig, path: ConfigPath): ErrorRule {
  const { problems } = draft;
  const { fields = {}, number, state, returnCode, text } = config;
  // With the g or y flag, a pattern would carry its position from one call to the next.
  const message =
    config.message instanceof RegExp
      ? new RegExp(config.message.source, config.message.flags.replace(/[gy]/g, ''))
      : config.message;

  const matchesErrors = (number ?? state ?? message) !== undefined;
  if (matchesErrors === (returnCode !== undefined)) {
    problems.add(path, 'needs either a returnCode, or any of number, state and message.');
  }
  for (const field of Object.keys(fields)) {
    if (commonFields.includes(field)) problems.add([...path, 'fields', field], 'every error has this field.');
    else if (!(message instanceof RegExp && message.source.includes(`(?<${field}>`))) {
      problems.add([...path, 'fields', field], `message needs a group (?<${field}>…) to take it from.`);
    }
  }

  const typeName = errorTypeName(name);
  const type = draft.errorTypes.get(typeName) ?? {
    name: typeName,
    code: constantCase(typeName.slice(0, -5)),
    fields,
  };
  if (!isDeepStrictEqual(type.fields, fields)) {
    problems.add([...path, 'fields'], `another procedure's ${name} has different fields. Make them agree.`);
  }
  draft.errorTypes.set(typeName, type);
  return { type, number, state, message, returnCode, text };
}
