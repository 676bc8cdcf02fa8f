import type { Directives } from '../config/config.js';

/** Federation's directives, in the form that Pothos's directives plugin reads. Unused without it. */
export function directivesOf(
  config: Directives & { provides?: string; external?: boolean } = {},
  requires: string[] = [],
) {
  const directives = [
    config.shareable && { name: 'shareable', args: {} },
    config.inaccessible && { name: 'inaccessible', args: {} },
    config.external && { name: 'external', args: {} },
    config.override && { name: 'override', args: { from: config.override } },
    config.provides && { name: 'provides', args: { fields: config.provides } },
    requires.length > 0 && { name: 'requires', args: { fields: requires.join(' ') } },
    ...(config.tags ?? []).map((name) => ({ name: 'tag', args: { name } })),
  ].filter(Boolean);
  return directives.length > 0 ? { directives } : undefined;
}

/** Every procql subgraph has the common types, so they must be shareable for two to compose. */
export const shared = directivesOf({ shareable: true });
