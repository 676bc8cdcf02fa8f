import { spawnSync } from 'node:child_process';
import { buildDotnet } from '../checks/dotnet.js';
import { inBench, kind, procqlFor } from './servers.js';

/** By name, a function that gives the command which serves a workload. The others are compared with the first. */
export function findContenders() {
  const contenders =
    kind === 'mssql'
      ? { 'Hand-written Node': () => [inBench('contenders/baseline.js')], ...hotChocolate() }
      : { PostGraphile: () => [inBench('contenders/postgraphile.js')] };
  const other = process.env.BENCH_OTHER_CHECKOUT;
  if (other) contenders['Other checkout'] = (workload) => procqlFor(workload, other);
  return { ...contenders, procql: procqlFor };
}

function hotChocolate() {
  if (spawnSync('dotnet', ['--version']).error) {
    console.log('Hot Chocolate is skipped, as there is no dotnet on PATH.');
    return {};
  }
  const folder = inBench('contenders/hot-chocolate');
  buildDotnet(folder);
  return { 'Hot Chocolate': () => [`${folder}/bin/Release/net10.0/HotChocolateServer.dll`] };
}
