import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SetupError } from '../setup-error.js';

export interface Listener {
  url: string;
  isLoopback: boolean;
  /** Takes no more requests, and resolves when those under way are answered. */
  drain(): Promise<void>;
}

export async function listen(handle: RequestListener, host: string, port: number): Promise<Listener> {
  let draining = false;
  const server = createServer((request, response) => {
    if (draining) response.setHeader('connection', 'close');
    handle(request, response);
  });
  // Longer than a load balancer's usual 60 s, or it would send requests on sockets that are closing.
  server.keepAliveTimeout = 65_000;

  await new Promise<void>((resolve, reject) =>
    server.once('error', reject).listen(port, host, resolve),
  ).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'EADDRINUSE')
      throw new SetupError(`Port ${port} is taken. Choose another with --port or PORT.`);
    if (error.code === 'EACCES')
      throw new SetupError(`This user may not open port ${port}. Choose one above 1023.`);
    throw new SetupError(
      `Cannot listen on ${host} (${error.code}). Set --host or HOST to an address of this machine.`,
    );
  });

  const { address, port: bound } = server.address() as AddressInfo;
  return {
    url: `http://${address.includes(':') ? `[${address}]` : address}:${bound}/graphql`,
    isLoopback: address === '::1' || address.startsWith('127.'),
    async drain() {
      draining = true;
      // A keep-alive socket that is busy now would otherwise stay open after its reply.
      const sweep = setInterval(() => server.closeIdleConnections(), 50);
      await new Promise((resolve) => server.close(resolve));
      clearInterval(sweep);
    },
  };
}
