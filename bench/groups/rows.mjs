/** Backshift, BullMQ and Bee-Queue on one Redis, with so many jobs each. A missing size leaves one out. */
export function redisRows(...sizes) {
  const rows = [
    { label: 'Backshift' },
    { label: 'BullMQ', contender: 'bullmq' },
    { label: 'Bee-Queue', contender: 'bee-queue' },
  ];
  return sizes.map((jobs, index) => ({ ...rows[index], store: 'redis', jobs }));
}

export const DRAIN = { steps: ['fill', 'drain'], figures: ['rate'] };
export const ENQUEUE = { steps: ['enqueue'], figures: ['enqueueRate'] };
export const STORE_NAMES = {
  redis: 'Redis',
  sqlite: 'SQLite',
  postgres: 'PostgreSQL',
  mariadb: 'MariaDB',
  mysql: 'MySQL',
};
