// What procql does with a connection after replies that only SQL Server sends.
import { describe, expect, test } from 'vitest';
import { codesOf, startApi } from '../support/api.js';
import { catalogOf, hex, message, resultSet, returned, startScriptedServer } from '../support/scripted.js';

const writes = 'it writes';
const query = '{ work { id } }';

/** The server gives these replies to the first calls, and then a row. `steps` says what followed the first connection. */
async function apiFor(facts, ...replies) {
  const wire = await startScriptedServer((request) => {
    if (!request.includes('Work')) return [];
    return replies.shift() ?? [resultSet({ id: 1 }), returned(request)];
  });
  let logins = 0;
  const options = { beforeConnect: () => void logins++ };
  const catalog = catalogOf({ id: 'int' }, facts);
  const api = await startApi(
    { include: ['*'], database: { url: wire.url, poolSize: 1, options } },
    { catalog },
  );
  await api.database.checkConnection();
  logins = 0;
  wire.requests = [];
  const steps = async () => {
    await api.close();
    const named = wire.requests.flatMap((request) => /Work|ROLLBACK|set ansi_nulls/.exec(request)?.[0] ?? []);
    // The driver sends its settings with a reset.
    return { logins, requests: named.join().replaceAll('set ansi_nulls', 'reset') };
  };
  return { ...api, wire, steps };
}

test.for([
  [{}, 'Work,Work'],
  [{ readsSession: true }, 'Work,reset,Work'],
  [{ changesSession: 'xml' }, 'Work,reset,Work,reset'],
  [{ changesSession: 'unknown' }, 'Work,reset,Work,reset'],
])('two calls of a procedure with %j', async ([facts, requests]) => {
  const api = await apiFor(facts);
  await api.data(query);
  await api.data(query);
  expect(await api.steps()).toEqual({ logins: 0, requests });
});

describe('a THROW', () => {
  const thrown = message(50001, 16, 'No.');
  // MS-TDS 2.2.7.9, ENVCHANGE of type 8.
  const began = hex('e3 0b00 08 08 0100000000000000 00');

  test.for([
    ['in a query costs one round trip', {}, [thrown], 'Work'],
    ['is followed by a rollback if a transaction has begun', {}, [began, thrown], 'Work,ROLLBACK'],
    ['is followed by a rollback in a procedure that writes', { writes }, [thrown], 'Work,ROLLBACK'],
  ])('%s', async ([, facts, reply, requests]) => {
    const api = await apiFor(facts, reply);
    const operation = facts.writes ? 'mutation { work { returnCode } }' : query;
    expect(codesOf(await api.run(operation))).toEqual(['RAISED']);
    expect(await api.steps()).toEqual({ logins: 0, requests });
  });
});

test.for([3609, 3998])(
  'error %i adds nothing to a raised one, and the connection is kept',
  async (number) => {
    const api = await apiFor({ writes }, [
      message(50000, 16, 'No.'),
      message(number, 16, 'The transaction…'),
    ]);
    const work = 'mutation { work { errors { message } } }';
    expect(await api.data(work)).toEqual({ work: { errors: [{ message: 'No.' }] } });
    await api.data(work);
    expect(await api.steps()).toEqual({ logins: 0, requests: 'Work,ROLLBACK,Work' });
  },
);

test.for([601, 1205, 1222, 3960, 41302])(
  'after error %i a query is made again on its connection',
  async (number) => {
    const api = await apiFor({}, message(number, 16, 'Try again.'));
    expect(await api.data(query)).toEqual({ work: [{ id: 1 }] });
    expect(await api.steps()).toEqual({ logins: 0, requests: 'Work,Work' });
  },
);

test.for([
  [596, 21],
  [976, 14],
  [983, 14],
  [6005, 14],
  [40143, 16],
  [40540, 16],
  [9001, 21],
])('after error %i a query is made again on a new connection', async ([number, severity]) => {
  const api = await apiFor({}, message(number, severity, 'Try again.'));
  expect(await api.data(query)).toEqual({ work: [{ id: 1 }] });
  expect((await api.steps()).logins).toBe(1);
});

test('a system error costs a reset, and not the connection', async () => {
  const api = await apiFor({}, message(208, 16, "Invalid object name 'T'."));
  expect(codesOf(await api.run(query))).toEqual(['INTERNAL_SERVER_ERROR']);
  await api.data(query);
  expect(await api.steps()).toEqual({ logins: 0, requests: 'Work,reset,Work' });
});

test.for([
  [
    245,
    "Conversion failed when converting the varchar value 'secret' to data type int.",
    'could not convert a value',
  ],
  [
    13609,
    "JSON text is not properly formatted. Unexpected character 's' is found at position 1.",
    'is not valid JSON',
  ],
])('error %i is bad input, in words of our own', async ([number, text, words]) => {
  const parameters = [{ name: 'Text', type: 'varchar(9)', input: 'optional' }];
  const api = await apiFor({ parameters }, message(number, 16, text));
  expect((await api.run('{ work(text: "secret") { id } }')).errors).toMatchObject([
    { message: expect.stringContaining(words), extensions: { code: 'BAD_USER_INPUT' } },
  ]);
});

describe('a prepared text', () => {
  // MS-TDS 2.2.7.19, RETURNVALUE of an int.
  const handle = hex('ac 0000 00 01 00000000 0000 26 04 04 07000000');

  /** Calls until the text is prepared, and then once more, which the server answers with `error`. */
  async function callAfter(error) {
    let marked = '';
    const wire = await startScriptedServer((request) => {
      if (request.includes('sp_execute') && !request.includes('Work')) return error(marked);
      if (!request.includes('Work')) return [];
      marked = request;
      return [resultSet({ id: 1 }), returned(request), request.includes('sp_prepexec') ? handle : []];
    });
    const catalog = catalogOf({ id: 'int' });
    const api = await startApi({ include: ['*'], database: { url: wire.url, poolSize: 1 } }, { catalog });
    while (wire.count('sp_prepexec') === 0) await api.data(query);
    return [codesOf(await api.run(query)), wire.count('sp_prepexec')];
  }

  test.for([
    [8179, 'Could not find prepared statement with handle 7.'],
    [586, 'The prepared statement handle 7 is not valid in this context.'],
  ])('is prepared again after error %i', async ([number, text]) => {
    expect(await callAfter(() => message(number, 16, text))).toEqual([[], 2]);
  });

  test("is not run again if the handle was the procedure's own", async () => {
    const error = (request) => [
      message(8179, 16, 'Could not find prepared statement with handle 9.'),
      returned(request),
    ];
    expect(await callAfter(error)).toEqual([['INTERNAL_SERVER_ERROR'], 1]);
  });
});
