import { createServer } from 'node:http';
import { postgraphile } from 'postgraphile';
import { makePgService } from 'postgraphile/adaptors/pg';
import { grafserv } from 'postgraphile/grafserv/node';
import { PostGraphileAmberPreset } from 'postgraphile/presets/amber';

// The same operations must work on every contender, so a list takes its function's name as it is.
const plainNames = {
  name: 'PlainNames',
  inflection: {
    replace: {
      customQueryListField(_previous, _options, details) {
        return this.customQueryField(details);
      },
    },
  },
};

const instance = postgraphile({
  extends: [PostGraphileAmberPreset],
  plugins: [plainNames],
  pgServices: [
    makePgService({ connectionString: process.env.DATABASE_URL, schemas: ['sales'], pubsub: false }),
  ],
});
const server = createServer();
await instance.createServ(grafserv).addTo(server);
await instance.getSchema();
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/graphql`));
