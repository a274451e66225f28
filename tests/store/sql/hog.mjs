// Writes to a SQLite file as fast as it can, with no pause of its own, until it is killed.
import { sqlite } from 'backshift/sqlite';

const [file, namespace] = process.argv.slice(2);
const store = await sqlite(file).connect({ namespace, timeout: 50_000, logger: console });
const value = 'x'.repeat(200_000);
process.on('disconnect', () => process.exit());
await Promise.all(
  Array.from({ length: 50 }, async (_, n) => {
    await store.values.set(`k${n}`, value, 60_000);
    if (n === 0) process.send('writing');
    for (let round = 0; ; round++) await store.values.set(`k${n}`, round + value, 60_000);
  }),
);
