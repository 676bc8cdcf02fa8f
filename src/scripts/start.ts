// `npm start`: the sample, on DATABASE_URL if that is set.
import { demo } from '../cli/demo.js';
import { runCommand } from '../cli/run-command.js';
import { sampleConfigFile } from '../cli/sample.js';
import { serve } from '../cli/serve.js';

await runCommand(() => (process.env.DATABASE_URL?.trim() ? serve({ config: sampleConfigFile }) : demo({})));
