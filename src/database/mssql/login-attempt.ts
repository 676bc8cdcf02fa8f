import { isIP } from 'node:net';
import type mssql from 'mssql';
import { propertyOf } from '../../values/property.js';
import type { DriverConfig } from './connection-string.js';
import {
  type DriverConnection,
  onRedirect,
  onTokenService,
  openConnection,
  refusePlainLogin,
  sendLanguage,
} from './driver.js';
import type { ApplicationTokens } from './entra.js';

interface Reason {
  number: number;
  message: string;
}

/** The server answered a login with errors. The driver would keep only the last one's text, which says least. */
export class RefusedLogin extends Error {
  readonly code = 'ELOGIN';

  constructor(readonly reasons: Reason[]) {
    super(reasons.map(({ number, message }) => `${message} (error ${number})`).join(' '));
  }

  has(...numbers: number[]): boolean {
    return this.reasons.some(({ number }) => numbers.includes(number));
  }
}

const loopback = /^(localhost|127(\.\d+){3}|::1)$/i;
const unknownLanguage = [4015, 4016];
const mostRedirects = 10;

/** Logs in once, at one server and wherever that redirects to. */
export async function attemptLogin(
  config: DriverConfig,
  tokens?: ApplicationTokens,
): Promise<DriverConnection> {
  const { server, options = {}, login } = config;
  const reasons: Reason[] = [];
  let tokenService: string | undefined;
  let redirects = 0;

  const noteError = ({ number, message }: Reason) => reasons.push({ number, message });
  const noteLanguage = ({ number, message }: Reason) => {
    if (!unknownLanguage.includes(number)) return;
    login.warn(message);
    // Asking again would only bring the same warning.
    login.language = undefined;
  };
  const beforeConnect = (connection: DriverConnection) => {
    connection.on('errorMessage', noteError).on('errorMessage', noteLanguage).on('infoMessage', noteLanguage);
    connection.once('connect', () => connection.off('errorMessage', noteError));
    if (options.encrypt === true && !loopback.test(server)) refusePlainLogin(connection);
    if (login.language) sendLanguage(connection, login.language);
    if (tokens)
      onTokenService(connection, (url) => {
        tokenService = url;
      });
    onRedirect(connection, (host) => {
      if (++redirects > mostRedirects)
        throw new Error(`it redirected the login more than ${mostRedirects} times`);
      // Azure redirects to hosts deeper in its domain than `*.database.windows.net` reaches.
      return options.serverName?.startsWith('*')
        ? certificateName(host)
        : (options.serverName ?? certificateName(host));
    });
    config.beforeConnect?.(connection);
  };
  const credential = tokens && { getToken: (scope: string | string[]) => tokens.get(scope, tokenService) };
  const signIn: Partial<mssql.config> = credential
    ? { authentication: { type: 'token-credential', options: { credential } } }
    : {};

  try {
    return await openConnection({
      ...config,
      ...signIn,
      beforeConnect,
      options: { ...options, serverName: options.serverName ?? certificateName(server) },
    });
  } catch (error) {
    throw propertyOf(error, 'code') === 'ELOGIN' && reasons.length > 0 ? new RefusedLogin(reasons) : error;
  }
}

/**
 * tedious 19 gives TLS the host as its server name, and Node 26 refuses an IP address there. With a final dot it
 * counts as a name, and Node drops the dot again before it checks the certificate.
 */
function certificateName(host: string): string {
  return isIP(host) ? `${host}.` : host;
}
