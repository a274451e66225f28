// Gives PostgreSQL's planner the statistics that autovacuum would, within a minute.
import { askSql } from '../ask.mjs';

export default async function analyze({ store, url }) {
  if (store === 'postgres') await askSql(url, 'ANALYZE');
}
