import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const project = (name, folder, options = {}) => ({
  extends: true,
  test: { name, include: [`test/${folder}/**/*.test.ts`], ...options },
});

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^procql$/, replacement: fileURLToPath(new URL('src/index.ts', import.meta.url)) },
      // Vite would load graphql's ES build beside the CommonJS one that its plugins use.
      { find: /^graphql$/, replacement: 'graphql/index.js' },
    ],
  },
  test: {
    env: {
      // Half an hour off UTC, and with daylight saving, so that any use of local time shows.
      TZ: 'America/St_Johns',
      // Apollo's gateway would ask clouds' metadata services where it runs, and report to Apollo.
      APOLLO_TELEMETRY_DISABLED: 'true',
    },
    testTimeout: 60_000,
    hookTimeout: 120_000,
    maxWorkers: '100%',
    projects: [
      project('unit', 'unit'),
      project('integration', 'integration'),
      // The suite runs twice, since compiled operations must reply just as graphql-js does.
      project('compiled', 'suite', {
        isolate: false,
        provide: { execution: 'compiled', isRecording: mode === 'record' },
      }),
      project('interpreted', 'suite', {
        isolate: false,
        provide: { execution: 'interpreted' },
        exclude: ['**/cli*', '**/init*', '**/switches*'],
      }),
      project('pooler', '{suite,pooler}', {
        isolate: false,
        globalSetup: 'test/pooler/start-servers.ts',
        provide: { execution: 'compiled' },
      }),
      project('browser', 'browser'),
      project('package', 'package', { testTimeout: 600_000 }),
    ],
  },
}));
