import type { Plugin } from 'graphql-yoga';

export interface Probes {
  isReady(): Promise<boolean>;
  printMetrics?(): Promise<string>;
}

/** Serves `/health/ready` and `/metrics`. Yoga itself answers `/health/live`. */
export function useOperationsRoutes({ isReady, printMetrics }: Probes): Plugin {
  return {
    onRequest({ request, url, fetchAPI, endResponse }) {
      if (request.method === 'POST') return;
      const reply = (body: string, status = 200) =>
        endResponse(
          new fetchAPI.Response(body, { status, headers: { 'content-type': 'text/plain; version=0.0.4' } }),
        );
      if (url.pathname === '/health/ready')
        return isReady().then((ready) => (ready ? reply('ready') : reply('not ready', 503)));
      if (url.pathname === '/metrics' && printMetrics) return printMetrics().then(reply);
    },
  };
}
