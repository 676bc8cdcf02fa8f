import type { Trip } from './database.js';

/** The keys that are set on the database's session for a call, from its caller's claims. Null clears a key. */
export type SessionContext = [key: string, value: string | null][];

/** Contexts come from one config, so they have the same keys in the same order. */
function areEqual(one: SessionContext, other: SessionContext): boolean {
  return one === other || one.every(([, value], at) => value === other[at]?.[1]);
}

/** Whether one setting of the session serves all of the trip's calls. */
export function hasOneContext({ contexts }: Trip): boolean {
  const [first = []] = contexts;
  return contexts.every((context) => areEqual(first, context));
}

/** The trip, cut down to its first call. The others get no result, and so are made again. */
export function firstCallOf(trip: Trip): Trip {
  return { ...trip, calls: trip.calls.slice(0, 1), contexts: trip.contexts.slice(0, 1) };
}
