import type { YogaInitialContext } from 'graphql-yoga';
import type { Context } from '../calls/context.js';
import type { Config } from '../config/config.js';

/** Guards, limits and plugins rely on these. */
const reserved = ['claims', 'request', 'params'] as const;

/** Config's `context`, as Yoga takes it. */
export function hostContext({ context: addTo }: Config) {
  if (!addTo) return undefined;
  return async (context: YogaInitialContext & Context): Promise<Context> => {
    const added = (await addTo(context as typeof context & Record<string, unknown>)) ?? {};
    const replaced = reserved.find((key) => key in added && Reflect.get(added, key) !== context[key]);
    if (!replaced) return added;
    const remedy = replaced === 'claims' ? 'Return them from auth.authenticate.' : 'Choose another name.';
    throw new TypeError(`Config's context may not replace ${replaced}. ${remedy}`);
  };
}
