import { type Command, InvalidArgumentError, Option } from 'commander';
import { examples, lazy, list, port, wholeNumber } from './shared.js';

const MODULE = 'a .ts, .js, .mjs or .cjs file that exports the app as `app` or by default';

const RESQUE_VARIABLES = `
Variables:
  APP_INCLUDE        the module that exports the app
  REDIS_BACKEND      host, host:port, host:port/db, redis://, tcp:// or unix://
  REDIS_BACKEND_DB   the database, unless REDIS_BACKEND names one
  PREFIX             the namespace (resque)
  PIDFILE            where to write the process id
  LOGGING, VERBOSE, VVERBOSE   log more`;

const RESQUE_WORKER_VARIABLES = `
  QUEUE, QUEUES      queues in order of priority, or *
  COUNT              worker processes (1)
  INTERVAL           seconds between looks at the queues (5)
  BLOCKING           take new jobs at once, whatever INTERVAL says`;

/** The commands that run until they are stopped. */
export function declareServiceCommands(program: Command): void {
  program.commandsGroup('Run:');
  const work = program.command('work').description('run jobs').argument('[module]', MODULE);
  withServiceFlags(withWorkerFlags(work.usage('[options] <module>')))
    .option('-n, --count <n>', 'supervise so many worker processes', wholeNumber(1, 1000))
    .option('--metrics-port <port>', 'serve /metrics and /health; with --count, a port each', port)
    .option('--metrics-host <host>', 'the address for that (127.0.0.1)')
    .addHelpText(
      'after',
      examples(
        'work jobs.ts',
        "work jobs.ts --queues 'mail,*' --concurrency 50",
        'work jobs.ts --count 4 --max-memory 512mb',
      ),
    )
    .action(lazy(() => import('../commands/work.js'), 'work'));

  const scheduler = program
    .command('scheduler')
    .description('fire schedules and promote delayed jobs, and run none')
    .usage('[options] <module>')
    .argument('[module]', MODULE);
  withServiceFlags(scheduler)
    .addHelpText('after', examples('scheduler jobs.ts'))
    .action(lazy(() => import('../commands/scheduler.js'), 'scheduler'));

  program
    .command('dashboard')
    .description('serve the dashboard')
    .option('--host <host>', 'the address (127.0.0.1); any other needs a password')
    .option('--port <port>', 'the port (5678); 0 picks a free one', port)
    .option('--password <text>', 'ask visitors for it (BACKSHIFT_DASHBOARD_PASSWORD)')
    .option('--allowed-hosts <names>', 'names by which it is reached', list)
    .option('--read-only', 'allow no changes')
    .addHelpText('after', examples('dashboard --port 8080 --read-only'))
    .action(lazy(() => import('../commands/dashboard.js'), 'dashboard'));

  program
    .command('resque')
    .description("run jobs in place of php-resque's worker, set up by its variables")
    .addHelpText('after', RESQUE_VARIABLES + RESQUE_WORKER_VARIABLES)
    .addHelpText('after', '\nExamples:\n  QUEUE=mail APP_INCLUDE=jobs.ts backshift resque')
    .action(lazy(() => import('../commands/resque.js'), 'resque'));

  program
    .command('resque-scheduler')
    .description("promote delayed jobs in place of php-resque's scheduler")
    .addHelpText('after', RESQUE_VARIABLES)
    .addHelpText('after', '\nExamples:\n  REDIS_BACKEND=redis:6379 backshift resque-scheduler')
    .action(lazy(() => import('../commands/resque.js'), 'resqueScheduler'));
}

function withWorkerFlags(command: Command): Command {
  const order = new Option('--order <order>', 'how the next queue is chosen (strict)');
  const count = wholeNumber(1);
  return command
    .optionsGroup('Worker options:')
    .option('-q, --queues <names>', 'in order of priority; globs and !name work too (*)', list)
    .addOption(order.choices(['strict', 'random']))
    .option('--weights <pairs>', 'for random order, such as mail=3,reports=1', weights)
    .option('-c, --concurrency <n>', 'jobs at once in each process (10)', count)
    .option('--lease <duration>', "silence after which others take this worker's jobs (15s)")
    .option('--grace <duration>', 'how long jobs may go on after TERM or INT (25s)')
    .option('--interval <duration>', 'the longest sleep without a wake-up (1s)')
    .option('--until-empty', 'stop when nothing is ready or running')
    .option('--max-jobs <n>', 'stop after so many jobs', count)
    .option('--max-time <duration>', 'stop after so long')
    .option('--max-memory <size>', 'stop above this resident size, such as 512mb')
    .option('--rest <duration>', 'pause after each job')
    .option('--timeout <duration>', 'for jobs that have none of their own')
    .option('--unknown-jobs <duration>', 'put back a job with no handler for so long (10m)')
    .option('--isolate', 'run every job in a child process')
    .option('--jobs-per-process <n>', 'replace a child after so many jobs', count)
    .option('--no-scheduler', 'leave delayed jobs and schedules to others')
    .option('--no-signals', 'leave signals to the module');
}

function withServiceFlags(command: Command): Command {
  return command
    .optionsGroup('Process options:')
    .option('--pidfile <file>', 'write the process id there')
    .option('--detach', 'go into the background once started')
    .option('--user <name>', 'change to this user before the module loads')
    .option('--log-file <file>', 'append the log to this file')
    .option('--quiet', 'log only warnings and errors');
}

function weights(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const pairs = list(text).map((pair) => {
    const [, queue, weight] = /^(.+)[=:](\d+(?:\.\d+)?)$/.exec(pair) ?? [];
    if (queue === undefined) throw new InvalidArgumentError('Give pairs such as mail=3,reports=1.');
    return [queue, Number(weight)] as const;
  });
  return { ...earlier, ...Object.fromEntries(pairs) };
}
