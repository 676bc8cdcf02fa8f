import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { messageTypes, textOf } from './tds.js';

// Each process names its marker column at random.
const markerName = new RegExp(`${[...'procql_'].join('\0')}\0(?:[0-9a-f]\0){16}`, 'g');
const standIn = Buffer.from(`procql_${'0'.repeat(16)}`, 'utf16le').toString('latin1');
const withMarker = (body, name) => Buffer.from(body.toString('latin1').replace(markerName, name), 'latin1');

/** Requests are kept only as hashes, and logins not even so. */
function keyOf({ type, body }) {
  if (type === messageTypes.prelogin) return 'prelogin';
  if (type === messageTypes.login) return 'login';
  return createHash('sha256').update(withMarker(body, standIn)).digest('hex').slice(0, 12);
}

/** A test file's replies, by test and by request. Those of no test, such as the login, serve them all. */
export class Recording {
  unrecorded = [];
  #test = '';
  #played = new Map();
  #marker = standIn;

  constructor(path, server) {
    this.path = path;
    this.content =
      server || !existsSync(path) ? { server, tests: {} } : JSON.parse(readFileSync(path, 'utf8'));
  }

  startTest(name) {
    this.#test = name;
    this.#played.clear();
  }

  /** An upstream that keeps what another one answers. */
  recorder(upstream) {
    const exchange = async (message) => {
      const [key, test] = [keyOf(message), this.#test];
      const reply = await upstream.exchange(message);
      const kept = deflateRawSync(withMarker(reply, standIn)).toString('base64');
      const shared = this.content.tests['']?.[key];
      this.content.tests[test] ??= {};
      const replies = this.content.tests[test];
      const isNothingNew = shared && !replies[key] && (key.endsWith('login') || shared[0] === kept);
      if (!isNothingNew)
        replies[key] = [...(replies[key] ?? Array(this.#played.get(key) ?? 0).fill(shared?.[0])), kept];
      else this.#played.set(key, (this.#played.get(key) ?? 0) + 1);
      return reply;
    };
    return { exchange, close: upstream.close };
  }

  /** An upstream that gives a request's replies in turn, and then the last one again. */
  player() {
    const exchange = (message) => {
      const key = keyOf(message);
      const replies = this.content.tests[this.#test]?.[key] ?? this.content.tests['']?.[key];
      if (!replies) {
        this.unrecorded.push(textOf(message.body));
        throw new Error('Not recorded.');
      }
      const turn = this.#played.get(key) ?? 0;
      this.#played.set(key, turn + 1);
      this.#marker = message.body.toString('latin1').match(markerName)?.[0] ?? this.#marker;
      return withMarker(inflateRawSync(Buffer.from(replies[turn] ?? replies.at(-1), 'base64')), this.#marker);
    };
    return { exchange };
  }

  assertAllRecorded() {
    const [request] = this.unrecorded.splice(0);
    if (request === undefined) return;
    throw new Error(
      `This request is not in ${this.path}:\n${request}\n\n` +
        'To record again, set TEST_DATABASE_URL to a T-SQL server and run `npm run test:record`.',
    );
  }

  save() {
    writeFileSync(this.path, `${JSON.stringify(this.content, null, 1)}\n`);
  }
}
