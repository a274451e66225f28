import type { Row } from '../engine/statement.js';
import { fromStored } from '../engine/text.js';
import type { Link } from '../server/server.js';
import { sendInTrips } from '../server/wording.js';
import { wording } from './wording.js';

/** The part of a pg client that is used. For `tx`, one on which BEGIN has been run. */
export interface PostgresClient {
  query(query: { text: string }): Promise<unknown>;
}

/** What pg's own clients have beside that. */
export interface PgClient extends PostgresClient {
  on?(event: string, listener: (event: never) => void): unknown;
  off?(event: string, listener: (event: never) => void): unknown;
  connection?: { stream?: { destroy(): void } };
}

/** bigint, smallint, integer and numeric. */
const NUMBERS = new Set([20, 21, 23, 1700]);
/** The user's pool may have parsers of its own, and by default a bigint comes as text. */
const TYPES = { getTypeParser: (type: number) => (NUMBERS.has(type) ? Number : fromStored) };
/** A statement must stay well below 1 GB, and a JavaScript string below half of that. */
const TRIP_BYTES = 32 * 1024 * 1024;

export function linkTo(client: PostgresClient): Link {
  async function trip(texts: string[]): Promise<Row[][]> {
    const query = { text: texts.join(';\n'), types: TYPES };
    const results = (await client.query(query)) as { rows: Row[] } | { rows: Row[] }[];
    // Taken out, as pg's query stays in memory until a full collection, with all that it refers to.
    return (Array.isArray(results) ? results : [results]).map(({ rows }) => rows.splice(0));
  }

  return {
    identity: client,
    send: (statements, call) => sendInTrips(wording, statements, TRIP_BYTES, trip, call),
  };
}
