import { type Command, Option } from 'commander';
import { examples, LIMIT, lazy, wholeNumber, YES } from './shared.js';

const WITHOUT_MODULE = `
With --module, the job's schema, queue, uniqueness and encryption apply.
Without it they are skipped, and the arguments are stored as they are given.`;

/** The commands that add jobs, look at them and move them. */
export function declareJobCommands(program: Command): void {
  program.commandsGroup('Jobs:');
  const format = new Option('--format <format>', 'what the file holds, if that is in doubt');
  program
    .command('enqueue')
    .description('add jobs, and print their ids')
    .argument('<name>', "the job's name")
    .argument('[json]', 'its arguments, or - to read many from standard input')
    .option(
      '-f, --file <file>',
      'a job for each line of JSON Lines or item of an array; - for stdin',
    )
    .addOption(format.choices(['lines', 'array']))
    .option('-q, --queue <name>', 'the queue')
    .option('--priority <n>', 'from -100 to 100; higher goes first', wholeNumber(-100, 100))
    .addOption(new Option('--delay <duration>', 'run after so long, such as 90s').conflicts('at'))
    .option('--at <time>', 'run then, such as 2027-03-14T09:30:00Z')
    .option('--id <id>', 'an id of your own; the same one again adds nothing')
    .option('--wait', 'wait for the end and print the result; exit with 1 if the job fails')
    .option('--timeout <duration>', 'wait no longer than this')
    .addHelpText('after', WITHOUT_MODULE)
    .addHelpText(
      'after',
      examples(
        `enqueue report '{"year":2026}' --wait`,
        'enqueue welcome --file users.jsonl --module jobs.ts',
      ),
    )
    .action(lazy(() => import('../commands/enqueue.js'), 'enqueue'));

  program
    .command('status')
    .description("show a job's state, progress, result and error")
    .argument('<id>', "the job's id")
    .addHelpText('after', examples('status ID --json'))
    .action(lazy(() => import('../commands/status.js'), 'status'));

  program
    .command('cancel')
    .description('cancel a job, even one that is running')
    .argument('<id>', "the job's id")
    .addHelpText('after', examples('cancel ID'))
    .action(lazy(() => import('../commands/cancel.js'), 'cancel'));

  const failed = () => import('../commands/failed.js');
  const failures = program.command('failed').description('list, retry or remove failed jobs');
  failures.addHelpText('after', examples('failed', 'failed retry --all', 'failed remove ID'));
  listing(failures, 'newest first').action(lazy(failed, 'list'));
  selecting(failures, 'retry', 'enqueue them again').action(lazy(failed, 'retry'));
  selecting(failures, 'remove', 'delete them')
    .option(...YES)
    .action(lazy(failed, 'remove'));

  const delayed = () => import('../commands/delayed.js');
  const waits = program.command('delayed').description('list, run or remove delayed jobs');
  waits.addHelpText('after', examples('delayed', 'delayed run ID', 'delayed remove --name report'));
  listing(waits, 'soonest first').action(lazy(delayed, 'list'));
  selecting(waits, 'run', 'make them due now').alias('run-now').action(lazy(delayed, 'run'));
  selecting(waits, 'remove', 'delete them')
    .option(...YES)
    .action(lazy(delayed, 'remove'));

  program
    .command('jobs')
    .description('list the jobs that a module defines')
    .usage('[options] <module>')
    .argument('[module]', 'the file that exports the app')
    .addHelpText('after', examples('jobs jobs.ts'))
    .action(lazy(() => import('../commands/jobs.js'), 'jobs'));

  program
    .command('schedules')
    .description('list the schedules that workers declare, with their next times')
    .option('--next <n>', 'how many times to show', wholeNumber(1, 1000), 1)
    .addHelpText('after', examples('schedules', 'schedules --module jobs.ts --next 5'))
    .action(lazy(() => import('../commands/schedules.js'), 'schedules'));
}

function listing(parent: Command, order: string): Command {
  return withFilter(parent.command('list', { isDefault: true }))
    .description(`list them, ${order} (the default)`)
    .option(...LIMIT)
    .addHelpText('after', examples(`${parent.name()} --name report --limit 10`));
}

function selecting(parent: Command, verb: string, description: string): Command {
  const call = `${parent.name()} ${verb}`;
  return withFilter(parent.command(verb))
    .description(description)
    .argument('[ids...]', "the jobs' ids")
    .option('--all', 'every one')
    .addHelpText('after', examples(`${call} ID`, `${call} --name report`, `${call} --all`));
}

function withFilter(command: Command): Command {
  return command
    .option('--name <name>', 'only jobs of this name')
    .option('-q, --queue <name>', 'only jobs of this queue')
    .option('--error <name>', 'only jobs whose last error has this name');
}
