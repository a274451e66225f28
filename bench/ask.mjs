// One question to a server, on a connection of its own.
import { sharedDriver } from './peers.mjs';

export async function askRedis(url, ...command) {
  const { Redis } = sharedDriver('ioredis');
  const client = new Redis(url);
  try {
    return await client.call(...command);
  } finally {
    client.disconnect();
  }
}

export async function askSql(url, statement) {
  const isPostgres = url.startsWith('postgres:');
  const client = isPostgres
    ? new (sharedDriver('pg').Client)(url)
    : await sharedDriver('mysql2/promise').createConnection(url);
  try {
    await client.connect();
    const answer = await client.query(statement);
    return isPostgres ? answer.rows : answer[0];
  } finally {
    await client.end();
  }
}
