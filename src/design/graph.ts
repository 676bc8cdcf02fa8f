// What is decided of the procedures together: the types that they share, and the links between those.
import type { Dialect } from '../database/database.js';
import { Linker, type ProposedLink } from './links.js';
import type { Names } from './names.js';
import type { Objects } from './objects.js';
import type { Outline } from './outlines.js';
import { type Candidate, readerFinder } from './readers.js';
import { groupRowTypes, isExisting, type Member, type RowType } from './row-types.js';
import type { SetStudy } from './study.js';

export interface Graph {
  /** Each type, with its links. */
  types: Map<RowType, ProposedLink[]>;
  typeOf(set: SetStudy): RowType | undefined;
  linker: Linker;
}

export interface GraphOptions {
  objects: Objects;
  names: Names;
  dialect: Dialect;
  /** It gains the names that are chosen here. */
  takenTypes: Set<string>;
}

export function graphOf(outlines: Outline[], { objects, names, dialect, takenTypes }: GraphOptions): Graph {
  const rowTypes = groupRowTypes(outlines.flatMap(membersOf), names, dialect, takenTypes);
  const typesBySet = new Map(rowTypes.flatMap((type) => type.members.map(({ set }) => [set, type])));
  const typeOf = (set: SetStudy) => typesBySet.get(set);
  const linker = new Linker({
    objects,
    names,
    typeOf,
    findReaders: readerFinder(outlines.flatMap(asCandidate)),
  });

  // A link that an existing config could have had, and hasn't, was not wanted.
  const newStudies = new Set(outlines.filter(({ served }) => !served).map(({ study }) => study));
  const linksOf = (type: RowType) =>
    linker.linksOf(type).filter(({ reader }) => !isExisting(type) || newStudies.has(reader.study));
  return { types: new Map(rowTypes.map((type) => [type, linksOf(type)])), typeOf, linker };
}

function membersOf({ field, results, served }: Outline): Member[] {
  return results.parts.flatMap(({ kind, set, isMerged }, at) => {
    const typeName = served?.sets[at]?.type?.name;
    return kind === 'rows' && !isMerged && (!served || typeName) ? { set, field, typeName } : [];
  });
}

function asCandidate({ study, results: { isPlain, parts, paging }, served }: Outline): Candidate[] {
  // An existing config's `one` would hide rows from a link, unless there is only one.
  const unpagedForms = study.sets[0]?.oneBecause ? ['rows', 'one'] : ['rows'];
  const forms = paging ? ['page'] : unpagedForms;
  const hasThatForm = !served || forms.includes(served.form.kind);
  const givesRows = isPlain && parts[0]?.kind === 'rows' && !parts[0].isMerged && !paging?.doubt;
  return givesRows && hasThatForm ? [{ study, page: paging?.page }] : [];
}
