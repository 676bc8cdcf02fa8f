import { SignJWT } from 'jose';

export const auth = {
  secret: 'a secret of at least thirty-two characters',
  issuer: 'tests',
  audience: 'shop',
};

export function tokenFor(claims, header = { alg: 'HS256' }, key = Buffer.from(auth.secret)) {
  const standard = { iss: auth.issuer, aud: auth.audience, exp: 2 ** 32 };
  return new SignJWT({ ...standard, ...claims }).setProtectedHeader(header).sign(key);
}
