import { messageOf } from '../error-message.js';
import { SetupError } from '../setup-error.js';
import { propertyOf } from '../values/property.js';

/** Turns a driver's failure to connect into its cause and remedy. `remedies` are the driver's own. */
export function connectionAdvice(
  error: unknown,
  address: string,
  remedies: { certificate: string; login: string },
) {
  const causes: unknown[] = [error];
  for (const cause of causes) {
    const wrapped = propertyOf(cause, 'originalError') ?? propertyOf(cause, 'cause');
    causes.push(...[wrapped ?? [], propertyOf(cause, 'errors') ?? []].flat());
  }
  const facts = causes.map((cause) => `${propertyOf(cause, 'code')} ${messageOf(cause)}`).join('\n');
  const advice: [RegExp, string][] = [
    [
      /offers no encryption|did not negotiate encryption/,
      'it offers no encryption. Turn TLS on there, or on a network that you trust, add encrypt=false to the URL.',
    ],
    [/EFEDAUTH/, `Microsoft Entra ID gave no token: ${messageOf(causes.at(-1))}`],
    [/redirected the login/, `${messageOf(error)}. Check its routing.`],
    [/certificate|CERT_/i, `its certificate is not trusted. ${remedies.certificate}`],
    [/3D000/, 'the database is not there, or this login may not open it. Check its name.'],
    [/28000/, `the login was refused.\nThe server said: ${messageOf(error)}`],
    [/ELOGIN|28P01|password/, `the login was refused. ${remedies.login}`],
    [/ENOTFOUND|EAI_AGAIN/, 'no host has that name. Check its spelling.'],
    [
      /ECONNREFUSED/,
      'nothing listens there. Check the host and port, and that the server is running and accepts TCP.',
    ],
    [
      /EINSTLOOKUP/,
      'the instance was not found. Start SQL Server Browser, or give the port in place of the instance.',
    ],
    [
      /ETIME|timeout|EHOSTUNREACH/i,
      'it did not answer in time. Check the host, the port and any firewall between.',
    ],
  ];
  const text =
    advice.find(([pattern]) => pattern.test(facts))?.[1] ??
    `${messageOf(error).replace(/\.$/, '')}. Check that this is the database's port, and the encryption settings.`;
  return new SetupError(`Cannot connect to ${address}: ${text}`);
}
