import { ConfigError, StoreError } from '../../../base/errors.js';
import type { Row, Value } from '../engine/statement.js';
import { fromStored } from '../engine/text.js';
import type { Link } from '../server/server.js';
import { NO_TRANSACTION } from '../server/source.js';
import { sendInTrips } from '../server/wording.js';
import { wording } from './dialect.js';
import { bareNumber, bareText } from './steady.js';

/** The part of a connection of mysql2/promise that is used. For `tx`, one with an open transaction. */
export interface MysqlConnection {
  query(query: { sql: string }): Promise<unknown>;
}

/** What mysql2's own connections have beside that. */
export interface Mysql2Connection extends MysqlConnection {
  connection?: { config?: { multipleStatements?: boolean }; stream?: { destroy(): void } };
}

type Field = { name: string; columnType: number };
type Result = unknown[][] | { serverStatus: number };

/** DECIMAL, TINY, SHORT, LONG, LONGLONG, INT24 and NEWDECIMAL. A user's pool may give them as text. */
const NUMBERS = new Set([0, 1, 2, 3, 8, 9, 246]);
const IN_TRANSACTION = 1;
const AUTOCOMMIT = 2;
const TRIP_BYTES = 1024 * 1024;

export function linkTo(client: Mysql2Connection, packetLimit: () => number): Link {
  const most = client.connection?.config?.multipleStatements ? TRIP_BYTES : 0;

  async function trip(texts: string[]): Promise<Row[][]> {
    const sql = texts.join(';\n');
    // The server would hang up without a word. Our statements are all ASCII.
    if (sql.length + 1 >= packetLimit()) throw tooLarge(sql.length, packetLimit());
    const query = { sql, rowsAsArray: true, nestTables: false, namedPlaceholders: false };
    const [results, fields] = (await client.query(query)) as [unknown, unknown];
    if (texts.length > 1) {
      return (results as Result[]).map((result, nth) =>
        rowsOf(result, (fields as Field[][])?.[nth]),
      );
    }
    if (sql.startsWith('SAVEPOINT')) checkTransaction(results as { serverStatus: number });
    return [rowsOf(results as Result, fields as Field[])];
  }

  return {
    identity: client.connection ?? client,
    send: (statements, call) => sendInTrips(wording, statements, most, trip, call),
  };
}

/** Outside a transaction SAVEPOINT does nothing, and each of our statements would commit alone. */
function checkTransaction({ serverStatus }: { serverStatus: number }): void {
  if ((serverStatus & (IN_TRANSACTION | AUTOCOMMIT)) === AUTOCOMMIT)
    throw new ConfigError(NO_TRANSACTION);
}

function rowsOf(result: Result, fields: Field[] = []): Row[] {
  if (!Array.isArray(result)) return [];
  const names = fields.map((field) => field.name);
  const numeric = fields.map((field) => NUMBERS.has(field.columnType));
  return result.map((cells) => {
    const row: Row = {};
    for (let column = 0; column < names.length; column++) {
      const name = names[column] as string;
      row[name] = valueFrom(cells[column], name, numeric[column]);
    }
    return row;
  });
}

function valueFrom(cell: unknown, column: string, numeric: boolean | undefined): Value {
  if (cell === null) return null;
  if (numeric) return bareNumber(column, Number(cell));
  const text = bareText(column, (cell as Buffer | string).toString());
  return text && fromStored(text);
}

function tooLarge(size: number, limit: number): StoreError {
  return new StoreError(
    'STORE_FULL',
    `A statement of ${size} bytes is over the server's max_allowed_packet of ${limit}. Raise that, or store less.`,
  );
}
