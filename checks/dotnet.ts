import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

export function buildDotnet(folder: string): void {
  // Build servers would stay behind, and the build's messages must not mix with the caller's output.
  dotnet(['build', folder, '--configuration', 'Release', '--verbosity', 'quiet', '--disable-build-servers'], {
    stdio: ['ignore', process.stderr, process.stderr],
  });
}

/** Builds and runs the .NET program in `folder`, which reads JSON from its input and writes JSON to its output. */
export function askDotnet<Answer>(folder: string, question: unknown): Answer {
  buildDotnet(folder);
  const answer = dotnet(['run', '--project', folder, '--configuration', 'Release', '--no-build'], {
    input: JSON.stringify(question),
    stdio: ['pipe', 'pipe', process.stderr],
    maxBuffer: Infinity,
  });
  return JSON.parse(String(answer));
}

/** Keeps answers as a fixture, one on each line, so that a unit test can compare with them where there is no .NET. */
export function keepAnswers(path: string, answers: unknown[]): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, answers.map((answer) => `${JSON.stringify(answer)}\n`).join(''));
}

function dotnet(args: string[], options: Parameters<typeof execFileSync>[2]) {
  const env = { ...process.env, DOTNET_NOLOGO: '1', DOTNET_CLI_TELEMETRY_OPTOUT: '1' };
  try {
    return execFileSync('dotnet', args, { ...options, env });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    throw new Error('This check needs the .NET 10 SDK, with dotnet on PATH.');
  }
}
