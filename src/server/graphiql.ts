import type { GraphiQLOptions } from 'graphql-yoga';
import type { Config } from '../config/config.js';

export function graphiqlOptions({ graphiql = true, introspection = true }: Config): GraphiQLOptions | false {
  if (!graphiql || !introspection) return false;
  const examples = graphiql === true ? undefined : graphiql.examples;
  return { title: 'procql', defaultTabs: examples?.map((query) => ({ query })), favicon: 'data:,' };
}

// GraphiQL's drag animation moves a tab from under the pointer, which loses the click.
const stillTabs = '<style>.graphiql-tab { transform: none !important }</style>';

/** The whole page, with its scripts and fonts in it, so that it needs no CDN. */
export async function renderGraphiQL(options: GraphiQLOptions): Promise<string> {
  const page = (await import('@graphql-yoga/render-graphiql')).renderGraphiQL(options);
  return page.replace('<head>', `<head>${stillTabs}`);
}
