import { z } from 'zod';
import { clrTypes } from '../database/database.js';
import { propertyOf } from '../values/property.js';
import { isTimeZone } from '../values/time-zones.js';
import { scalarNames } from '../values/values.js';
import type { Config, Guard } from './config.js';
import { defaultLimits } from './limits.js';
import { type ConfigPath, didYouMean, Problems } from './problems.js';

/** An object whose keys are all optional but those in `required`, and that names a misspelt one. */
function section<Shape extends z.ZodRawShape>(shape: Shape, required: z.ZodRawShape = {}) {
  const known = [...Object.keys(required), ...Object.keys(shape)];
  return z.strictObject(
    { ...z.object(shape).partial().shape, ...required },
    {
      error: (issue) =>
        issue.code === 'unrecognized_keys'
          ? issue.keys.map((key) => `there is no setting ${key}.${didYouMean(key, known)}`).join(' ')
          : undefined,
    },
  );
}

const flag = z.boolean();
const text = z.string().min(1, 'must not be empty.');
const texts = z.array(text);
const count = z.int().positive();
/** A longer timer would fire at once. */
const limit = count.max(2 ** 31 - 1);
const byName = <Entry extends z.ZodType>(entry: Entry) => z.record(z.string(), entry);
const graphName = z
  .string()
  .regex(/^(?!__)[A-Za-z_]\w*$/, 'must be a GraphQL name: letters, digits and _, with no digit first.');
const scalar = z.enum(scalarNames);
const scalarOrId = z.enum([...scalarNames, 'ID']);
const column = z.union([text, z.int().positive('must be a name, or a position that counts from 1.')]);
const notes = { description: text, deprecated: text };
const typeDirectives = { shareable: flag, inaccessible: flag, tags: texts, directives: texts };
const directives = { ...typeDirectives, override: text };

const returns = section({
  field: graphName,
  type: graphName,
  one: flag,
  columns: byName(z.enum(scalarNames.flatMap((name) => [name, `${name}!`]))),
  column,
  merge: z.union([flag, z.array(count)]),
  as: scalarOrId,
  trim: flag,
});

const error = section({
  number: z.int(),
  state: z.int(),
  message: z.union([text, z.instanceof(RegExp)]),
  returnCode: z.int(),
  fields: z.record(graphName, scalar),
  text,
});

const setName = z.union([text, count]);

const page = section({
  set: setName,
  maxSize: limit,
  defaultSize: limit,
  size: text,
  number: text,
  offset: text,
  first: z.int(),
  total: section({ column: text, output: text, set: setName, returnCode: z.literal(true) }).refine(
    ({ column, output, set, returnCode }) => [set ?? column, output, returnCode].filter(Boolean).length === 1,
    'needs just one of column, output, set and returnCode.',
  ),
  sort: texts,
  filter: texts,
});

const guard = { roles: texts.min(1, 'must name at least one role.'), public: flag };

const procedure = section({
  ...guard,
  ...notes,
  ...directives,
  field: z.union([graphName, z.literal(false)]),
  kind: z.enum(['query', 'mutation']),
  fromSource: flag,
  params: byName(
    section({
      field: graphName,
      description: text,
      hidden: flag,
      claim: text,
      value: z.union([z.string(), z.number(), flag, z.null()]),
      nullable: flag,
      required: flag,
      round: flag,
      type: z.enum(['ID', 'JSON']),
      trim: flag,
    }),
  ),
  returns: z.union([returns, z.array(returns)]),
  nullable: flag,
  page,
  payload: flag,
  returnCode: section({ description: text }, { field: graphName }),
  errors: z.record(graphName, error),
  transaction: flag,
  timeoutMs: limit,
  concurrency: count,
  sample: byName(z.unknown()),
});

const lookup = {
  params: byName(text),
  batch: section({ format: z.enum(['json', 'list']), separator: text }, { param: text, keys: byName(text) }),
};
const field = { ...notes, ...directives, nullable: flag, provides: text };

const type = section({
  ...typeDirectives,
  interfaceObject: flag,
  description: text,
  id: text,
  columns: byName(
    section({
      ...notes,
      ...directives,
      field: graphName,
      hidden: flag,
      type: scalarOrId,
      as: scalarOrId,
      trim: flag,
      nullable: flag,
      external: flag,
    }),
  ),
  fields: z.record(
    graphName,
    z.union([
      section({ ...lookup, ...field, one: flag, column }, { procedure: text }),
      section(field, { type: graphName, key: byName(text) }),
    ]),
  ),
  keys: z.array(z.union([section(lookup, { procedure: text }), section({}, { fields: texts.min(1) })])),
});

const webAddress = z.url({ protocol: /^https?$/ });

const hook = z.custom((given) => typeof given === 'function', 'must be a function.');

const auth = section({
  authenticate: hook,
  issuer: z.union([text, texts.min(1)]),
  audience: z.union([text, texts.min(1)]),
  secret: z.string().min(32, 'must have at least 32 characters, or tokens could be forged.'),
  jwksUrl: z.union([webAddress, byName(webAddress)]),
  algorithms: texts.min(1),
  roles: section({}, { claims: texts.min(1, 'must name at least one claim.') }),
  rolesClaim: text,
  clockToleranceSeconds: z.int().min(0).max(600),
  sessionContext: z.record(z.string().regex(/^[A-Za-z_]\w{0,62}$/, 'must be letters, digits and _.'), text),
})
  .superRefine((given, { addIssue }) => {
    const takesTokens = Boolean(given.secret ?? given.jwksUrl ?? given.issuer ?? given.audience);
    if (!takesTokens && !given.authenticate) addIssue('needs secret or jwksUrl for tokens, or authenticate.');
    if (!takesTokens) return;
    if (!given.secret === !given.jwksUrl) addIssue('needs either secret or jwksUrl.');
    for (const key of ['issuer', 'audience'] as const) {
      if (!given[key]) addIssue({ code: 'custom', path: [key], message: 'is needed to check tokens.' });
    }
  })
  .refine((given) => !(given.roles && given.rolesClaim), 'has both roles and rolesClaim. Keep roles.')
  .refine(
    ({ jwksUrl, issuer }) =>
      typeof jwksUrl !== 'object' || [issuer].flat().every((name) => String(name) in (jwksUrl ?? {})),
    'needs an entry in jwksUrl for each issuer.',
  );

const origin = text.refine(
  (given) => given === '*' || URL.parse(given)?.origin === given,
  'must be an origin such as https://app.example.com, with no path or closing slash, or *.',
);

const plugin = z.custom(
  (given) => given === false || (typeof given === 'object' && given !== null && !(given instanceof Promise)),
  'must be a plugin, such as what useResponseCache({ … }) returns.',
);

const logger = z.custom(
  (given) => ['info', 'warn', 'error'].every((level) => typeof propertyOf(given, level) === 'function'),
  'must have the methods info, warn and error.',
);

const specificationUrl = webAddress.regex(
  /\/\/.+\/[^/]+\/v\d+\.\d+$/,
  'must end in a name and a version, as https://example.com/privacy/v1.0 does.',
);

const config = section({
  include: texts,
  exclude: texts,
  harmless: texts,
  procedures: byName(procedure),
  types: z.record(graphName, type),
  timeZone: z.string().refine(isTimeZone, 'must be the IANA name of a zone, such as UTC or Europe/London.'),
  round: flag,
  nullable: flag,
  asText: z.array(z.enum(clrTypes)),
  federation: z.union([
    flag,
    section({ tracing: flag, composeDirectives: z.record(specificationUrl, text) }),
  ]),
  transactions: flag,
  extend: z.instanceof(Function),
  catalog: z.union([text, z.looseObject({})]),
  path: z
    .string()
    .regex(/^(\/|(\/[\w.~-]+)+)$/, 'must be a path such as /api/graphql, with no closing slash.'),
  plugins: z.array(plugin),
  context: hook,
  logger,
  database: section({
    url: text,
    replicaUrl: text,
    poolSize: count,
    prepare: flag,
    options: byName(z.unknown()),
  }),
  auth,
  cors: section({ credentials: flag }, { origins: z.array(origin) }),
  graphiql: z.union([flag, section({}, { examples: texts })]),
  introspection: flag,
  metrics: flag,
  compile: flag,
  batch: flag,
  share: flag,
  logLevel: z.enum(['debug', 'info', 'warn', 'error', 'silent']),
  limits: section(Object.fromEntries(Object.keys(defaultLimits).map((key) => [key, limit]))),
});

const guardAlone = section(guard).refine(
  (given) => !(given.public && given.roles),
  'it cannot both be public and need roles.',
);

export function validateConfig(given: unknown): asserts given is Config {
  validate(config, given, []);
}

export function validateGuard(given: unknown): asserts given is Guard {
  validate(guardAlone, given, ['extend', 'guard']);
}

function validate(form: z.ZodType, given: unknown, place: ConfigPath): void {
  const problems = new Problems();
  const report = (issues: z.core.$ZodIssue[], base: ConfigPath) => {
    for (const issue of issues) {
      const path = [...base, ...issue.path];
      if (issue.code === 'invalid_key') report(issue.issues, path);
      else if (issue.code === 'invalid_union') report(nearestAlternative(issue.errors), path);
      else problems.add(path, issue.message.replace(/^Invalid (input|option): (.*)/, '$2.'));
    }
  };
  report(form.safeParse(given).error?.issues ?? [], place);
  problems.throwIfAny();
}

/** Of the forms that a setting may take, the one that the user most likely meant. */
function nearestAlternative(alternatives: z.core.$ZodIssue[][]): z.core.$ZodIssue[] {
  const cost = (issues: z.core.$ZodIssue[]) =>
    issues.reduce(
      (sum, { code, path }) => sum + (path.length === 0 && code.match(/type|value/) ? 100 : 1),
      0,
    );
  return alternatives.toSorted((a, b) => cost(a) - cost(b))[0] ?? [];
}
