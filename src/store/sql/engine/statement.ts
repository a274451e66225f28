/** What the store asks of a database, before a dialect has put it into words. */

export type Value = string | number | null;
export type Row = Record<string, Value>;

/** A list follows the word `IN`, and may be empty. */
type Part = Value | Sql | readonly Value[];

export class Sql {
  readonly kind = 'sql';
  readonly words: readonly string[];
  readonly parts: readonly Part[];

  constructor(words: readonly string[], parts: readonly Part[]) {
    this.words = words;
    this.parts = parts;
  }

  /** `list` gives the words for a list, and for the `IN` before it. */
  render(value: (value: Value) => string, list: (values: readonly Value[]) => string): string {
    let text = this.words[0] as string;
    for (let index = 0; index < this.parts.length; index++) {
      const part = this.parts[index] as Part;
      if (part instanceof Sql) text += part.render(value, list);
      else if (typeof part !== 'object' || part === null) text += value(part);
      else text = text.slice(0, -'IN '.length) + list(part);
      text += this.words[index + 1];
    }
    return text;
  }
}

export function sql(words: TemplateStringsArray, ...parts: Part[]): Sql {
  return new Sql(words, parts);
}

/** Words of our own. Never a user's text. */
export function raw(text: string): Sql {
  return new Sql([text], []);
}

export function join(pieces: readonly Sql[], glue: string): Sql {
  return new Sql(
    ['', ...pieces.map((_, index) => (index + 1 < pieces.length ? glue : ''))],
    pieces,
  );
}

export interface Insert {
  kind: 'insert';
  table: string;
  columns: readonly string[];
  rows: Value[][];
  /** A row whose `key` is taken gets these columns set or added to. With neither, it is only locked. */
  conflict?: { key: readonly string[]; set?: readonly string[]; add?: readonly string[] };
}

/** Gives each of several rows its own values for the same columns. */
export interface Patch {
  kind: 'patch';
  table: string;
  columns: readonly string[];
  seqs: number[];
  rows: Value[][];
}

export type Statement = Sql | Insert | Patch;

/**
 * Work on the database. It yields the statements of one round trip and is given the rows of each.
 * Being a generator lets SQLite run it without a pause, so that no job's code can come between a
 * `BEGIN` and its `COMMIT`, while PostgreSQL and MySQL wait for the network at every `yield`.
 */
export type Steps<T> = Generator<Statement[], T, Row[][]>;

export function isConstant(rows: Value[][], column: number): boolean {
  const first = rows[0]?.[column];
  return rows.every((row) => row[column] === first);
}

/** Several numbers that count up by one. A range of rows costs less than a lookup for each. */
export function isRange(seqs: readonly number[]): boolean {
  return seqs.length > 1 && seqs.every((seq, nth) => seq === (seqs[0] as number) + nth);
}

/** The `ON CONFLICT` clause that SQLite and PostgreSQL share. */
export function onConflict({ table, conflict }: Insert): string {
  if (!conflict) return '';
  const { key, add = [], set = add.length > 0 ? [] : key.slice(0, 1) } = conflict;
  const changes = [
    ...set.map((column) => `${column} = excluded.${column}`),
    ...add.map((column) => `${column} = ${table}.${column} + excluded.${column}`),
  ];
  return ` ON CONFLICT (${key.join(', ')}) DO UPDATE SET ${changes.join(', ')}`;
}
