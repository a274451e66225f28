import type { Command } from 'commander';
import { examples, LIMIT, lazy, YES } from './shared.js';

/** The commands that reach queues and workers through the store, from any machine. */
export function declareOperatorCommands(program: Command): void {
  program.commandsGroup('Operate:');
  program
    .command('stats')
    .description('count jobs by queue and state')
    .addHelpText('after', examples('stats --store redis://localhost:6379'))
    .action(lazy(() => import('../commands/stats.js'), 'stats'));

  declareQueues(program.command('queues').description('list, pause, clear or remove queues'));
  declareWorkers(program.command('workers').description('list workers, or give them an order'));

  program
    .command('tail')
    .description('follow job starts, ends and failures as they happen')
    .option('--name <name>', 'only jobs of this name')
    .option('-q, --queue <name>', 'only jobs of this queue')
    .addHelpText('after', examples('tail --queue mail', 'tail --json'))
    .action(lazy(() => import('../commands/tail.js'), 'tail'));

  program
    .command('doctor')
    .description('check the store, and look for queues that no worker serves')
    .addHelpText('after', examples('doctor --store redis://localhost:6379'))
    .action(lazy(() => import('../commands/doctor.js'), 'doctor'));

  program
    .command('migrate')
    .description("make a database's tables, for an app that may not")
    .option('--print', 'print the SQL, and connect to nothing')
    .addHelpText('after', examples('migrate --store postgres://localhost/app --print'))
    .action(lazy(() => import('../commands/migrate.js'), 'migrate'));
}

function declareQueues(queues: Command): void {
  const load = () => import('../commands/queues.js');
  const verb = (name: string, description: string): Command =>
    queues
      .command(name)
      .description(description)
      .argument('<queue>', "the queue's name")
      .addHelpText('after', examples(`queues ${name} mail`));
  queues.addHelpText('after', examples('queues', 'queues pause mail', 'queues clear mail --yes'));
  queues
    .command('list', { isDefault: true })
    .description('list the queues (the default)')
    .addHelpText('after', examples('queues --json'))
    .action(lazy(load, 'list'));
  verb('show', 'list its waiting jobs, in the order in which they will run')
    .option(...LIMIT)
    .action(lazy(load, 'show'));
  verb('pause', 'let no worker take from it').action(lazy(load, 'pause'));
  verb('resume', 'let workers take from it again').action(lazy(load, 'resume'));
  verb('clear', 'delete its waiting jobs')
    .option('--name <name>', 'only jobs of this name')
    .option(...YES)
    .action(lazy(load, 'clear'));
  verb('remove', 'delete it, with its waiting, delayed and blocked jobs')
    .option(...YES)
    .action(lazy(load, 'remove'));
  queues
    .command('hand-back')
    .description("move delayed, retrying, prioritised and parked jobs into Resque's own keys")
    .argument('[queue]', 'only those of this queue')
    .option(...YES)
    .addHelpText('after', examples('queues hand-back mail --resque ruby'))
    .action(lazy(load, 'handBack'));
}

function declareWorkers(workers: Command): void {
  const load = () => import('../commands/workers.js');
  const order = (name: 'stop' | 'restart' | 'pause' | 'resume', description: string): Command =>
    workers
      .command(name)
      .description(description)
      .argument('[id]', "a worker's id, or its host:pid")
      .option('--all', 'every worker')
      .addHelpText('after', examples(`workers ${name} web1:4242`, `workers ${name} --all`))
      .action(lazy(load, name));
  const force = ['--force', 'hand running jobs back at once'] as const;
  workers.addHelpText('after', examples('workers', 'workers restart --all'));
  workers
    .command('list', { isDefault: true })
    .description('list the live workers and their jobs (the default)')
    .addHelpText('after', examples('workers --json'))
    .action(lazy(load, 'list'));
  order('stop', 'finish running jobs within the grace, then exit').option(...force);
  order('restart', 'stop, then start again with the code that is on disk').option(...force);
  order('pause', 'take no new jobs');
  order('resume', 'take jobs again');
}
