import { createHash } from 'node:crypto';

// PostgreSQL takes no NUL, and UTF-8 has no form for half a surrogate pair. Each is stored as U+0001
// and four hex digits, as is U+0001 itself. JSON text holds none of them, so it is stored as it is.
// biome-ignore-start lint/suspicious/noControlCharactersInRegex: these are what they look for
const SUSPECT = /[\u0000\u0001\ud800-\udfff]/;
const UNSTORABLE = /[\u0000\u0001\ud800-\udfff]/gu;
const ESCAPED = /\u0001([\da-f]{4})/g;
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: these are what they look for

export function toStored(text: string): string {
  if (!SUSPECT.test(text)) return text;
  return text.replace(UNSTORABLE, (unit) => {
    return `\u0001${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}

export function fromStored(text: string): string {
  if (!text.includes('\u0001')) return text;
  return text.replace(ESCAPED, (_all, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
}

/** Stands for text of any length in an index. */
export function digest(text: string): string {
  return createHash('sha256').update(toStored(text)).digest('base64url');
}
