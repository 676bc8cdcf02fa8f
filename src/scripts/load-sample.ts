// `npm run load-sample`: puts the sample in the SQL Server database that DATABASE_URL names.

import { printWarning } from '../cli/output.js';
import { runCommand } from '../cli/run-command.js';
import { sampleScripts } from '../cli/sample.js';
import { SetupError } from '../setup-error.js';
import { installScripts } from './install.js';

await runCommand(async () => {
  const url = process.env.DATABASE_URL;
  if (!url || url.startsWith('postgres')) {
    throw new SetupError(
      'Set DATABASE_URL to the SQL Server database that is to hold the sample. For PostgreSQL, run the files in schema/postgres with psql.',
    );
  }
  const loaded = await installScripts(url, await sampleScripts('mssql'), 'Sales', printWarning);
  console.log(
    loaded ? 'Loaded the sample.' : 'The database already has a Sales schema, so nothing was loaded.',
  );
});
