import { type Limits, MOST_DIGITS, tooDeep, tooManyDigits } from './limits.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const MINUS = 0x2d;
/** `Number.MAX_SAFE_INTEGER` has this many digits. */
const SAFE_DIGITS = 16;

/**
 * Does what `JSON.parse` cannot: refuses deep nesting before it is built, and puts a tag around each
 * integer that a number would round. Malformed text is left for the parser to refuse.
 */
export function prepare(text: string, limits: Limits, path: string): string {
  let depth = 0;
  let done = '';
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = endOfString(text, at);
    else if (code === 0x5b || code === 0x7b) {
      if (++depth > limits.depth) throw tooDeep(path, limits);
    } else if (code === 0x5d || code === 0x7d) depth--;
    else if (code === MINUS || isDigit(code)) {
      const start = at;
      while (isInNumber(text.charCodeAt(at + 1))) at++;
      if (at - start + 1 < SAFE_DIGITS) continue;
      const token = text.slice(start, at + 1);
      if (!/^-?[1-9]\d*$/.test(token) || Number.isSafeInteger(Number(token))) continue;
      if (token.length > MOST_DIGITS) throw tooManyDigits(path);
      done += `${text.slice(copied, start)}{"__type":"bigint","value":"${token}"}`;
      copied = at + 1;
    }
  }
  return copied === 0 ? text : done + text.slice(copied);
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end !== -1; end = text.indexOf('"', end + 1)) {
    let slashes = 0;
    while (text.charCodeAt(end - slashes - 1) === BACKSLASH) slashes++;
    if (slashes % 2 === 0) return end;
  }
  return text.length;
}

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

/** A digit or one of `.eE+-`. */
function isInNumber(code: number): boolean {
  return (
    isDigit(code) ||
    code === 0x2e ||
    code === 0x65 ||
    code === 0x45 ||
    code === 0x2b ||
    code === MINUS
  );
}
