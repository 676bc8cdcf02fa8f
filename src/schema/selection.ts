import {
  type DocumentNode,
  type FieldNode,
  type GraphQLField,
  GraphQLIncludeDirective,
  type GraphQLNamedType,
  type GraphQLResolveInfo,
  GraphQLSkipDirective,
  getArgumentValues,
  getDirectiveValues,
  getNamedType,
  isObjectType,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';

/** What a client has asked of an object, with fragments spread out and skipped fields left out. */
export type Selection = SelectedField[];

export interface SelectedField {
  name: string;
  /** Its name in the reply: the alias, if it has one. */
  key: string;
  /** Undefined for `__typename`, and for a field of an interface or a union. */
  definition?: GraphQLField<unknown, unknown>;
  /** The parent's property that it gives. Undefined where a resolver works its value out. */
  property?: string;
  /** How many values its arguments spell out. The executor reads them again for each parent. */
  literals: number;
  /** Its arguments make it fail for each parent, as a null variable does where a value is required. */
  fails: boolean;
  inner?: Selection;
}

export type Operation = Pick<GraphQLResolveInfo, 'fragments' | 'variableValues'>;

export function fragmentsOf({ definitions }: DocumentNode): Operation['fragments'] {
  const fragments = definitions.filter((it) => it.kind === Kind.FRAGMENT_DEFINITION);
  return Object.fromEntries(fragments.map((it) => [it.name.value, it]));
}

/** What is selected below these nodes, which share a name in the reply. A fragment counts whatever its type. */
export function selectionOf(
  type: GraphQLNamedType | undefined,
  nodes: readonly { selectionSet?: SelectionSetNode }[],
  operation: Operation,
): Selection | undefined {
  const sets: SelectionSetNode[] = [];
  for (const { selectionSet } of nodes) if (selectionSet) sets.push(selectionSet);
  if (sets.length === 0) return undefined;
  const definitions = isObjectType(type) ? type.getFields() : undefined;
  return [...collectFields(sets, operation)].map(([key, fields]) => {
    const [first] = fields;
    const name = first.name.value;
    const definition = definitions?.[name];
    const property = definition?.resolve ? definition.extensions.copyOf : (definition?.name ?? name);
    return {
      name,
      key,
      definition,
      property: typeof property === 'string' ? property : undefined,
      literals: countLiterals(first.arguments?.map(({ value }) => value) ?? []),
      fails: definition !== undefined && hasBadArguments(definition, first, operation),
      inner: selectionOf(definition && getNamedType(definition.type), fields, operation),
    };
  });
}

/** Throws for a condition that is null. */
export function isIncluded(node: SelectionNode, variables: Record<string, unknown>): boolean {
  if (!node.directives?.length) return true;
  if (getDirectiveValues(GraphQLSkipDirective, node, variables)?.if === true) return false;
  return getDirectiveValues(GraphQLIncludeDirective, node, variables)?.if !== false;
}

/** The fields of the sets, by their names in the reply. */
export function collectFields(sets: SelectionSetNode[], { fragments, variableValues }: Operation) {
  const fields = new Map<string, [FieldNode, ...FieldNode[]]>();
  const seen = new Set<SelectionSetNode>();
  const collect = (set: SelectionSetNode | undefined) => {
    if (!set || seen.has(set)) return;
    seen.add(set);
    for (const node of set.selections) {
      if (!isIncluded(node, variableValues)) continue;
      if (node.kind === Kind.INLINE_FRAGMENT) collect(node.selectionSet);
      else if (node.kind === Kind.FRAGMENT_SPREAD) collect(fragments[node.name.value]?.selectionSet);
      else {
        const key = (node.alias ?? node.name).value;
        if (!fields.get(key)?.push(node)) fields.set(key, [node]);
      }
    }
  };
  for (const set of sets) collect(set);
  return fields;
}

/** A long string counts as a value for each 100 characters. */
export function countLiterals(values: readonly ValueNode[]): number {
  let count = values.length;
  for (const node of values) {
    if (node.kind === Kind.LIST) count += countLiterals(node.values);
    else if (node.kind === Kind.OBJECT) count += countLiterals(node.fields.map(({ value }) => value));
    else if ('value' in node) count += Math.floor(String(node.value).length / 100);
  }
  return count;
}

function hasBadArguments(definition: GraphQLField<unknown, unknown>, node: FieldNode, operation: Operation) {
  if (!node.arguments?.length) return false;
  try {
    getArgumentValues(definition, node, operation.variableValues);
    return false;
  } catch {
    return true;
  }
}
