#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { runCommand } from './run-command.js';

const { version } = createRequire(import.meta.url)('../../package.json');
const program = new Command('procql')
  .description('A typed GraphQL API over stored procedures.')
  .version(version);

const withAddress = (command: Command) =>
  command
    .option('--port <number>', 'the port to listen on (default: PORT, or 4000)')
    .option('--host <address>', 'the address to listen on (default: HOST, or 127.0.0.1)');

const withConfig = (command: Command) =>
  command
    .option('--config <file>', 'the config file (default: procedures.config.ts)')
    .option('--include <pattern...>', "procedures to take besides config's, such as 'dbo.*'");

withAddress(program.command('demo'))
  .description('serve the sample shop on embedded PostgreSQL')
  .action(async (options) => (await import('./demo.js')).demo(options));

withAddress(withConfig(program.command('serve')))
  .description('serve the procedures of DATABASE_URL at /graphql')
  .option('--watch', 'reload when the config or a procedure changes')
  .action(async (options) => (await import('./serve.js')).serve(options));

withConfig(program.command('init'))
  .description("design an API from the database's procedures, and write it as a config")
  .option('--update', 'print entries for the procedures that the config lacks')
  .action(async (options) => (await import('./init.js')).init(options));

withConfig(program.command('pull'))
  .description("write the catalog, the schemas and the config's types to schema/")
  .action(async (options) => (await import('./pull.js')).pull(options));

withConfig(program.command('check'))
  .description('compare the database with those files, and exit 1 on drift')
  .option('--operations <glob...>', 'also name the client operations in these files that would break')
  .action(async (options) => (await import('./check.js')).check(options));

withConfig(program.command('explain'))
  .description('show what procql knows of a procedure, with advice on its source')
  .argument('<procedure>', 'its name, such as dbo.GetOrders')
  .action(async (name, options) => (await import('./explain/explain.js')).explain(name, options));

await runCommand(() => program.parseAsync());
