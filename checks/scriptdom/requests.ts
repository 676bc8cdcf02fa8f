// Collects the SQL that procql sends besides calls, by running the adapter against a server that says as little as it can.
import { sampleScripts } from '../../src/cli/sample.js';
import { Channel, declare } from '../../src/database/mssql/channel.js';
import { openMssql } from '../../src/database/mssql/database.js';
import { installScripts } from '../../src/scripts/install.js';
import { startProxy } from '../../test/support/proxy.js';
import { end, login, prelogin, probe, resultSet } from '../../test/support/scripted.js';
import { messageTypes, textOf } from '../../test/support/tds.js';
import type { Batch } from './scriptdom.js';

const definitions = [
  'CREATE PROCEDURE Save @name sysname AS INSERT Tag VALUES (@name) SELECT Id FROM Tag',
  'CREATE FUNCTION Tags (@name sysname) RETURNS TABLE AS RETURN SELECT Id FROM Tag',
];
const objects = Object.entries({ Save: 'P', Tags: 'IF', Tag: 'U', Label: 'SN', Compiled: 'PC' });

/** Enough of a database for each catalog query to be needed. */
const answers = Object.entries({
  '@@VERSION': probe,
  'AS [schema], o.name': resultSet(...objects.map(([name, type], id) => ({ id, schema: 'dbo', name, type }))),
  uses_quoted_identifier: resultSet(...definitions.map((definition, id) => ({ id, definition }))),
  'sys.all_parameters': resultSet(
    ...definitions.map((_, owner) => ({ owner, id: 1, name: '@name', typeName: 'sysname' })),
  ),
});

function exchange({ type, body }: { type: number; body: Buffer }): Buffer {
  if (type === messageTypes.prelogin) return prelogin;
  if (type === messageTypes.login) return login;
  const request = textOf(body);
  return Buffer.concat([answers.find(([text]) => request.includes(text))?.[1] ?? resultSet(), end]);
}

export async function ownRequests(): Promise<Batch[]> {
  const texts = new Set<string>();
  const { send } = Channel.prototype;
  Channel.prototype.send = function (request, sink) {
    const declarations = (request.parameters ?? []).map((it) => `DECLARE ${declare(it)};\n`);
    texts.add(declarations.join('') + request.text);
    return send.call(this, request, sink);
  };
  const server = await startProxy(() => ({ exchange }));
  try {
    await useEverything(`mssql://checker:secret@127.0.0.1:${server.port}?encrypt=false`);
  } finally {
    Channel.prototype.send = send;
    await server.close();
  }
  return [...texts].map((text) => ({ origin: 'the adapter', text }));
}

async function useEverything(url: string): Promise<void> {
  await installScripts(url, await sampleScripts('mssql'), 'Sales');
  const database = openMssql(url, { poolSize: 1 });
  try {
    await database.checkConnection();
    await database.readCatalog({ select: (all) => all });
    await database.readCatalog({ select: () => [] });
    await database.fingerprint();
    const connection = await database.connect();
    for (const ending of ['commit', 'rollback'] as const) {
      await connection.begin();
      await connection[ending]();
    }
    await connection.release();
  } finally {
    await database.close();
  }
}
