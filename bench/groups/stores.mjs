import { ratio } from '../targets.mjs';
import { DRAIN, ENQUEUE, STORE_NAMES } from './rows.mjs';

const SQL_DRAIN = { ...DRAIN, steps: ['fill', 'analyze', 'drain'], settings: { concurrency: 100 } };
const graphile = { label: 'graphile-worker', contender: 'graphile-worker', store: 'postgres' };
const toGraphile = (figure, bound) => ratio(figure, 'Backshift', graphile.label, bound);

export const stores = [
  {
    name: 'postgres-untracked',
    title: 'PostgreSQL, concurrency 100, finished jobs removed, graphile-worker batching',
    ...SQL_DRAIN,
    rows: [
      { label: 'Backshift', store: 'postgres', keep: 0, jobs: 100_000 },
      { ...graphile, batching: true, jobs: 100_000 },
    ],
    targets: [toGraphile('rate', { atLeast: 1.5 })],
  },
  {
    name: 'sql-defaults',
    title: 'PostgreSQL and MariaDB, concurrency 100, all else on the defaults',
    ...SQL_DRAIN,
    rows: [
      { label: 'Backshift', store: 'postgres', jobs: 80_000 },
      { ...graphile, jobs: 5000 },
      { label: 'Backshift on MariaDB', store: 'mariadb', jobs: 50_000 },
    ],
    targets: [
      toGraphile('rate', { atLeast: 10 }),
      ratio('rate', 'Backshift on MariaDB', 'Backshift', { atLeast: 0.5 }),
    ],
  },
  {
    name: 'mysql',
    title: 'MySQL, concurrency 100, all else on the defaults',
    ...SQL_DRAIN,
    rows: [
      { label: 'Backshift on MySQL', store: 'mysql', jobs: 50_000 },
      { label: 'Backshift on MariaDB', store: 'mariadb', jobs: 50_000 },
    ],
    targets: [],
  },
  {
    name: 'postgres-enqueue',
    title: 'PostgreSQL, 1,000 jobs a call',
    ...ENQUEUE,
    settings: { jobs: 100_000 },
    rows: [{ label: 'Backshift', store: 'postgres' }, graphile],
    targets: [toGraphile('enqueueRate', { atLeast: 1 })],
  },
  {
    name: 'rabbitmq',
    title: 'RabbitMQ with no state store, concurrency 100',
    ...DRAIN,
    settings: { concurrency: 100, jobs: 30_000 },
    rows: [
      { label: 'Backshift', store: 'rabbitmq' },
      { label: 'bare amqplib', contender: 'amqplib', store: 'rabbitmq' },
    ],
    targets: [ratio('rate', 'Backshift', 'bare amqplib', { atLeast: 0.5 })],
  },
];

export const claims = ['sqlite', 'postgres', 'mariadb', 'mysql'].flatMap((store) =>
  ['ready', 'delayed', 'parked'].map((kind) => ({
    name: `claim-${store}-${kind}`,
    title: `${STORE_NAMES[store]}, a claim beside ${kind} rows`,
    // No ANALYZE: a backlog can build up faster than the planner hears of it.
    steps: ['fill', 'claim-time'],
    figures: ['claimTime'],
    // The figure is a median of hundreds of claims already.
    mostRuns: 1,
    settings: { kind, jobs: 500 },
    rows: [
      { label: 'a million', store, backlog: 1_000_000 },
      { label: 'a thousand', store, backlog: 1000 },
    ],
    targets: [ratio('claimTime', 'a million', 'a thousand', { atMost: 2 })],
  })),
);
