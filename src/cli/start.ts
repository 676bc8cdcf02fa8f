// `npm start`: the sample, on DATABASE_URL if that is set.
import { demo } from './demo.js';
import { runCommand } from './run.js';
import { sampleConfigFile } from './sample.js';
import { serve } from './serve.js';

await runCommand(() => (process.env.DATABASE_URL?.trim() ? serve({ config: sampleConfigFile }) : demo({})));
