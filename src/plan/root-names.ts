// Gives each procedure the name of its root field.
import { type Procedure, qualifiedName } from '../catalog/catalog.js';
import type { Draft } from './draft.js';
import { procedureField, takeName } from './names.js';
import type { Selected } from './selection.js';

/** Config's names come first. A name that two schemas would share gets the schema's name before it. */
export function nameRootFields(draft: Draft, selected: Map<Procedure, Selected>): Map<Procedure, string> {
  const fields = new Map<Procedure, string>();
  const taken = new Set<string>();
  const schemasByName = new Map<string, Set<string>>();
  for (const [procedure, { config, path = [], exposed }] of selected) {
    if (config.field) {
      if (taken.has(config.field))
        draft.problems.add([...path, 'field'], `another procedure is already ${config.field}.`);
      fields.set(procedure, takeName(taken, config.field));
    } else if (exposed) {
      const name = procedureField(procedure.name);
      schemasByName.set(name, (schemasByName.get(name) ?? new Set<string>()).add(procedure.schema));
    }
  }
  // Those without a root field go last, so that they never cost another its name.
  const order = (procedure: Procedure) =>
    `${selected.get(procedure)?.exposed ? 0 : 1}${qualifiedName(procedure)}`;
  const unnamed = [...selected.keys()].filter((procedure) => !fields.has(procedure));
  for (const procedure of unnamed.sort((a, b) => (order(a) < order(b) ? -1 : 1))) {
    const plain = procedureField(procedure.name);
    const wanted =
      (schemasByName.get(plain)?.size ?? 0) > 1 ? procedureField(procedure.name, procedure.schema) : plain;
    const field = takeName(taken, wanted);
    fields.set(procedure, field);
    if (field !== wanted && selected.get(procedure)?.exposed) {
      draft.warnings.push(
        `${qualifiedName(procedure)} is ${field}, as ${wanted} is taken. Name it with field.`,
      );
    }
  }
  return fields;
}
