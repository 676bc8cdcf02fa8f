// Merges a request's equal calls. Config's `merge`, which joins result sets, is in branches.ts.
import DataLoader from 'dataloader';
import type { ServedProcedure } from '../plan/plan.js';
import type { Arguments } from '../values/values.js';
import type { CallResult } from './read-result.js';

export type SendCalls = (calls: readonly Arguments[]) => Promise<(CallResult | Error)[]>;

export type Loader = DataLoader<Arguments, CallResult, string>;

/**
 * Gathers the calls that a request makes to one procedure in the same tick, and sends them together.
 * Equal calls become one, unless they could give different results, as with NEWID().
 */
export function mergingLoader({ procedure }: ServedProcedure, batch: boolean, send: SendCalls): Loader {
  return new DataLoader(send, { cache: batch && !procedure.varies, cacheKeyFn: argumentsKey });
}

/** Unlike JSON, this keeps an omitted argument apart from null. */
export function argumentsKey(args: unknown[]): string {
  let key = '';
  for (const value of args) {
    if (typeof value === 'number') key += `${value},`;
    else key += Array.isArray(value) ? `[${argumentsKey(value)}],` : `${JSON.stringify(value)},`;
  }
  return key;
}
