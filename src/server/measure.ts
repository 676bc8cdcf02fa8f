import { type DocumentNode, Kind, type SelectionSetNode } from 'graphql';

export interface Size {
  depth: number;
  aliases: number;
  fields: number;
}

/** The size of a document with its fragments spread out. Each fragment is measured once. */
export function measure(document: DocumentNode): Size {
  const fragments = new Map<string, SelectionSetNode>();
  for (const definition of document.definitions) {
    if (definition.kind === Kind.FRAGMENT_DEFINITION)
      fragments.set(definition.name.value, definition.selectionSet);
  }
  const sizes = new Map<SelectionSetNode, Size>();

  function add(total: Size, part: Size): Size {
    total.depth = Math.max(total.depth, part.depth);
    total.aliases += part.aliases;
    total.fields += part.fields;
    return total;
  }

  function sizeOf(set: SelectionSetNode | undefined): Size {
    const known = set && sizes.get(set);
    if (known) return known;
    const total = { depth: 0, aliases: 0, fields: 0 };
    if (!set) return total;
    // Noting it first ends a cycle of fragments, which validation then reports.
    sizes.set(set, total);
    for (const selection of set.selections) {
      if (selection.kind === Kind.FIELD) {
        const { depth, aliases, fields } = sizeOf(selection.selectionSet);
        // Tools ask deep questions about the schema, and GraphQL's own rule bounds those.
        const isIntrospection = selection.name.value.startsWith('__');
        add(total, {
          depth: isIntrospection ? 1 : depth + 1,
          aliases: aliases + (selection.alias ? 1 : 0),
          fields: fields + 1,
        });
      } else if (selection.kind === Kind.INLINE_FRAGMENT) add(total, sizeOf(selection.selectionSet));
      else {
        const inner = sizeOf(fragments.get(selection.name.value));
        add(total, { ...inner, fields: Math.max(inner.fields, 1) });
      }
    }
    return total;
  }

  // Validation works on unused fragments too, so they count.
  const total = { depth: 0, aliases: 0, fields: 0 };
  const sets = document.definitions.flatMap((it) =>
    it.kind === Kind.OPERATION_DEFINITION ? it.selectionSet : [],
  );
  for (const set of [...sets, ...fragments.values()]) if (!sizes.has(set)) add(total, sizeOf(set));
  return total;
}
