import type { Logger } from 'pino';
import type { AuthConfig, Limits } from '../config/config.js';
import type { Dialect } from '../database/database.js';
import type { Dispatcher } from './dispatcher.js';
import type { Fail } from './failure.js';
import type { Telemetry } from './telemetry.js';

/** What all requests to one server share. */
export interface Runtime {
  dialect: Dialect;
  limits: Limits;
  auth?: AuthConfig;
  primary: Dispatcher;
  replica?: Dispatcher;
  telemetry: Telemetry;
  logger: Logger;
  fail: Fail;
}
