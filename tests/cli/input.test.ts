import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { entriesOf, formatOf } from '../../src/cli/input/entries.js';

const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();
const ENCODINGS = {
  utf8: (text) => Buffer.from(text),
  'utf8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  utf16le: (text) => Buffer.from(text, 'utf16le'),
  'utf16le with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  utf16be,
  'utf16be with a mark': (text) => utf16be(`\ufeff${text}`),
};

async function read(content, { size = 7, name = 'jobs.txt', format, longest = 1e6 } = {}) {
  const bytes = Buffer.from(content);
  const starts = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => at * size);
  const source = { name, chunks: () => starts.map((at) => bytes.subarray(at, at + size)) };
  const entries = [];
  const found = format ?? (await formatOf(source, longest));
  for await (const some of entriesOf(source, found, longest)) entries.push(...some);
  return entries;
}

const texts = async (...given) => (await read(...given)).map(({ text }) => text);

describe('the reader of job files', () => {
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 3, stringUnit: 'grapheme' }),
    fc.string({ unit: fc.constantFrom(...'"\\[]{},\n\r \u2028\ufeff') }),
  );
  const saving = {
    encode: fc.constantFrom(...Object.values(ENCODINGS)),
    eol: fc.constantFrom('\n', '\r\n', '\r'),
    size: fc.integer({ min: 1, max: 200 }),
  };
  const check = (record, property) =>
    fc.assert(fc.asyncProperty(fc.record(record), property), { seed: 6, numRuns: 200 });

  test('gives each line of JSON Lines with its number, however it was saved', () => {
    const rows = fc.array(fc.record({ value, blanks: fc.nat(2) }), { minLength: 2 });
    return check({ ...saving, rows, ended: fc.boolean() }, async (given) => {
      const lines = [];
      const expected = given.rows.map(({ value, blanks }) => {
        const text = JSON.stringify(value);
        return { text, line: lines.push(...Array(blanks).fill(' '), `${text}\t`) };
      });
      const content = given.encode(lines.join(given.eol) + (given.ended ? given.eol : ''));
      expect(await read(content, given)).toEqual(expected);
    });
  });

  test('gives each item of an array, however it was saved', () =>
    check({ ...saving, values: fc.array(value), indent: fc.nat(2) }, async (given) => {
      const text = `\n${JSON.stringify(given.values, null, given.indent)}\n`;
      const found = await texts(given.encode(text.replaceAll('\n', given.eol)), given);
      expect(found.map((item) => JSON.parse(item))).toEqual(JSON.parse(text));
    }));

  test('never takes an array that was cut short for a whole one', () =>
    check({ ...saving, values: fc.array(value), cut: fc.nat() }, async ({ values, cut, size }) => {
      const bytes = Buffer.from(JSON.stringify(values, null, 1));
      const part = bytes.subarray(0, 1 + (cut % (bytes.length - 1)));
      await expect(read(part, { size })).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    }));

  test('names the line of a byte from another encoding', () =>
    check({ ...saving, before: fc.nat(30) }, async ({ before, eol, size }) => {
      const good = Buffer.from(`"é\ufffd"${eol}`.repeat(before));
      const content = Buffer.concat([good, Buffer.from(`"café"${eol}1`, 'latin1')]);
      await expect(read(content, { size })).rejects.toThrow(
        `Line ${before + 1} of jobs.txt: This is not UTF-8`,
      );
    }));

  test('tells one array from lines of arrays', async () => {
    expect(await texts('[1,2]\n')).toEqual(['1', '2']);
    expect(await texts('[1,2]\n[3]')).toEqual(['[1,2]', '[3]']);
    await expect(texts('[1,2]\n', { name: 'a.jsonl' })).rejects.toThrow('Add --format');
    expect(await texts('[1,\n2]\n', { name: 'a.jsonl' })).toEqual(['1', '2']);
    expect(await texts('[1,2]\n', { format: 'lines' })).toEqual(['[1,2]']);
  });

  test('takes indented objects, joined files and an empty file', async () => {
    expect(await texts('{\n "a": 1\n}\n\ufeff{}')).toEqual(['{\n "a": 1\n}', '{}']);
    expect(await texts('')).toEqual([]);
  });

  test.for([
    ['1\n{"a":1\n2\n', /Line 2 .* never ends/],
    ['1\n"open\n2\n', /Line 2 .* closing quote/],
    ['[\n1,\n]', /Line 3 .* comma/],
    ['[\n1\n]\n[2]', /Line 4 .* follows the end/],
    [`1\n{${'"a":1,\n'.repeat(50)}`, /Line 2 .* limit of 100 bytes/],
    [Buffer.from('fffe000031000000', 'hex'), /Line 1 .* UTF-32/],
    [Buffer.from('1f8b0800', 'hex'), /Line 1 .* compressed/],
  ])('refuses %j', async ([content, message]) => {
    await expect(read(content, { longest: 100 })).rejects.toThrow(message);
  });
});
