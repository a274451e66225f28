import { readFileSync } from 'node:fs';
import { Command, CommanderError, Option } from 'commander';
import { givenArguments, hideSecrets } from './arguments.js';
import { outliveReaders } from './terminal/output.js';
import { declareJobCommands } from './usage/jobs.js';
import { declareOperatorCommands } from './usage/operating.js';
import { declareServiceCommands } from './usage/services.js';
import { examples } from './usage/shared.js';

/** Only commander and the descriptions load here. A command loads its own code when it runs. */
export async function main(): Promise<void> {
  outliveReaders();
  try {
    await createProgram().parseAsync(givenArguments, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  }
}

export function createProgram(): Command {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  const dialects = new Option('--resque <dialect>', 'share the Redis with this Resque');
  const program = new Command('backshift')
    .description('Run and look after background jobs.')
    .version((JSON.parse(manifest) as { version: string }).version)
    .option('--store <url>', 'where jobs are kept (BACKSHIFT_URL, else sqlite:backshift.db)')
    .option('--state <url>', 'the companion store of a broker')
    .option('--namespace <name>', 'prefix of keys and tables (BACKSHIFT_NAMESPACE)')
    .addOption(dialects.choices(['ruby', 'php', 'node']))
    .option('--store-timeout <duration>', 'give up on a call to the store after this (5s)')
    .option('-m, --module <file>', 'use the app that this file exports: its store, jobs and keys')
    .option('--json', 'print JSON, for scripts')
    .option('-v, --verbose', 'log more, and show the stack of an error')
    .exitOverride()
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text, write) => write(hideSecrets(text)) })
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText('after', examples('work jobs.ts', `enqueue report '{"year":2026}'`, 'stats'))
    .addHelpText('after', '\nExit codes: 0 done, 1 failed, 2 wrong usage.');
  declareServiceCommands(program);
  declareJobCommands(program);
  declareOperatorCommands(program);
  return program;
}
