import { isConstant, onConflict, raw, type Sql, type Value } from '../engine/statement.js';
import { toStored } from '../engine/text.js';
import { literal, type Wording } from '../server/wording.js';

/** Stored text has U+0001 only before four hex digits, so no item can hold either of these. */
const BETWEEN_ITEMS = '\u0001,';
const NULL_ITEM = '\u0001n';

/** Each form means the same whatever standard_conforming_strings says. */
function quote(stored: string): string {
  if (!/['\\]/.test(stored)) return `'${stored}'`;
  // Between dollar signs nothing is escaped, which for a large payload saves both sides much work.
  let tag = 'q';
  while (stored.includes(`$${tag}`)) tag += tag;
  return `$${tag}$${stored}$${tag}$`;
}

/** An array as one constant, which takes a fraction of the time of its items to parse and plan. */
function spellArray(values: readonly Value[]): string {
  if (values.length === 0) return `'{}'`;
  if (values.some((value) => typeof value === 'string')) {
    // One empty item would read as none.
    if (values.length === 1) return `ARRAY[${literal(wording, values[0] as Value)}]`;
    const items = values.map((value) => (value === null ? NULL_ITEM : toStored(`${value}`)));
    return `string_to_array(${quote(items.join(BETWEEN_ITEMS))}, '${BETWEEN_ITEMS}', '${NULL_ITEM}')`;
  }
  if (values.every(Number.isSafeInteger)) return `'{${values.join()}}'::bigint[]`;
  return `'{${values.map((value) => literal(wording, value)).join()}}'::numeric[]`;
}

export const arrayOf = (values: readonly Value[]): Sql => raw(spellArray(values));

export const wording: Wording = {
  text: (value) => quote(toStored(value)),
  amongNumbers: (numbers) => `= ANY('{${numbers.join()}}')`,
  // What all rows share is written once, and each other column as an array.
  insert(statement) {
    const { table, columns, rows } = statement;
    const picks = columns.map((_name, column) =>
      isConstant(rows, column)
        ? literal(wording, rows[0]?.[column] as Value)
        : `unnest(${spellArray(rows.map((row) => row[column] as Value))})`,
    );
    const areAlike = rows.length > 1 && !picks.some((pick) => pick.startsWith('unnest'));
    const from = areAlike ? ` FROM generate_series(1, ${rows.length})` : '';
    return `INSERT INTO ${table} (${columns.join()}) SELECT ${picks.join()}${from}${onConflict(statement)}`;
  },
  pick: (seqs, values) =>
    `(ARRAY[${values.join()}])[array_position('{${seqs.join()}}'::bigint[], seq)]`,
  target: (table) => table,
};
