const { JWT_SECRET: secret, JWT_ISSUER: issuer, JWT_AUDIENCE: audience } = process.env;

export default {
  procedures: { 'Sales.uspGetMe': { field: 'me' } },
  auth: { secret, issuer, audience, sessionContext: { customerId: 'customerId' } },
};
