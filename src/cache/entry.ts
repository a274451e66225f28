/**
 * An entry as it is stored, which every later release must still read or treat as a miss:
 *
 *   1 CHECKSUM [id, revision, freshUntil, staleUntil, keepUntil, tags, sealed] \n BODY
 *
 * The checksum is a CRC-32, in 8 hex digits, of the entry's address and all that follows it. A sealed
 * body is bound to the address and the header, so an entry cannot be moved or given a longer life.
 */
import { randomBytes } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { Cipher } from '../codec/encryption.js';

/** A tag, and the token that it had before the value was loaded. */
export type TagStamp = [tag: string, token: string];

export interface Entry {
  /** New with each value. */
  id: string;
  /** Raised by `expire`, so that the stored text changes and a load under way cannot replace it. */
  revision: number;
  freshUntil: number;
  staleUntil: number;
  keepUntil: number;
  tags: TagStamp[];
  /** The encoded value. */
  body: string;
}

type Header = [string, number, number, number, number, TagStamp[], boolean];

const FORMAT = '1';
const HEADER_AT = FORMAT.length + 8;

export function formatEntry(entry: Entry, address: string, cipher: Cipher | undefined): string {
  const { id, revision, freshUntil, staleUntil, keepUntil, tags, body } = entry;
  const fields: Header = [id, revision, freshUntil, staleUntil, keepUntil, tags, !!cipher];
  const header = JSON.stringify(fields);
  const rest = `${header}\n${cipher ? cipher.seal(body, `${header}\n${address}`) : body}`;
  return [FORMAT, checksum(address, rest).toString(16).padStart(8, '0'), rest].join('');
}

/** Throws the reason if the text is not a sound entry for this address. */
export function parseEntry(text: string, address: string, cipher: Cipher | undefined): Entry {
  const stated = Number.parseInt(text.slice(FORMAT.length, HEADER_AT), 16);
  if (!text.startsWith(FORMAT) || stated !== checksum(address, text.slice(HEADER_AT))) {
    throw new Error('it is damaged, or was written by another program or a newer release.');
  }
  const end = text.indexOf('\n');
  const header = text.slice(HEADER_AT, end);
  const [id, revision, freshUntil, staleUntil, keepUntil, tags, sealed] = JSON.parse(
    header,
  ) as Header;
  if (sealed && !cipher) throw new Error('it is encrypted. Set the option `encryption`.');
  if (!sealed && cipher) throw new Error('it is not encrypted, so anyone may have written it.');
  const stored = text.slice(end + 1);
  const body = cipher ? cipher.open(stored, `${header}\n${address}`) : stored;
  return { id, revision, freshUntil, staleUntil, keepUntil, tags, body };
}

function checksum(address: string, rest: string): number {
  return crc32(rest, crc32(address));
}

/** Gives tokens that no other process or cache object gives. */
export function tokenSource(): () => string {
  const origin = randomBytes(9).toString('base64url');
  let count = 0;
  return () => origin + (count++).toString(36);
}

/** Where a name lives in the store. UTF-8 has no lone surrogates, so names with them are escaped. */
export function addressOf(prefix: string, name: string): string {
  return name.isWellFormed() ? `${prefix}:${name}` : prefix + JSON.stringify(name);
}
