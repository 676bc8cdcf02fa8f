import { loadEnvFile } from '../config/env-file.js';
import { SetupError } from '../setup-error.js';

/** Runs a command with `.env` loaded. Only a fault of ours gets a stack trace. */
export async function runCommand(command: () => Promise<unknown>): Promise<void> {
  try {
    await loadEnvFile();
    await command();
  } catch (error) {
    console.error(error instanceof SetupError ? error.message : error);
    process.exit(1);
  }
}
