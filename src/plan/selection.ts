import type { ObjectName } from '../catalog/catalog.js';
import type { Config, ProcedureConfig } from '../config/config.js';
import { type ConfigPath, Problems } from '../config/problems.js';
import { patternTest, procedureFinder } from './matching.js';

export interface Selected {
  config: ProcedureConfig;
  /** Where config names it. Undefined for one that only a pattern matches. */
  path?: ConfigPath;
  /** It gets a root field. One that only links and keys name doesn't. */
  exposed: boolean;
}

/** The procedures that config asks for. Throws if it names one that isn't there. */
export function selectProcedures<Item extends ObjectName>(config: Config, all: Item[]): Map<Item, Selected> {
  const problems = new Problems();
  const find = procedureFinder(all);
  const selected = new Map<Item, Selected>();

  for (const [name, entry] of Object.entries(config.procedures ?? {})) {
    const path = ['procedures', name];
    const procedure = find(name, problems, path);
    if (!procedure) continue;
    const twin = selected.get(procedure)?.path?.[1];
    if (twin) problems.add(path, `this is the same procedure as ${String(twin)}. List it once.`);
    selected.set(procedure, { config: entry, path, exposed: entry.field !== false });
  }

  const included = (config.include ?? []).map(patternTest);
  const excluded = (config.exclude ?? []).map(patternTest);
  for (const procedure of all) {
    const matches = included.some((test) => test(procedure)) && !excluded.some((test) => test(procedure));
    if (matches && !selected.has(procedure)) selected.set(procedure, { config: {}, exposed: true });
  }

  for (const [type, { fields = {}, keys = [] }] of Object.entries(config.types ?? {})) {
    const lookups = [
      ...Object.entries(fields).map(([name, lookup]) => ({ lookup, place: ['fields', name] })),
      ...keys.map((lookup, at) => ({ lookup, place: ['keys', at] })),
    ];
    for (const { lookup, place } of lookups) {
      const path = ['types', type, ...place, 'procedure'];
      const procedure = 'procedure' in lookup && find(lookup.procedure, problems, path);
      if (procedure)
        selected.set(procedure, { config: {}, exposed: false, path, ...selected.get(procedure) });
    }
  }
  problems.throwIfAny(
    'If the name is right, the login may lack a grant on it, or the catalog may need `procql pull`.',
  );
  return selected;
}
