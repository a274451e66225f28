import { Flaw } from './text.js';

export type Format = 'lines' | 'array';

/** The text of one job's arguments, and the line on which it starts. */
export interface Entry {
  text: string;
  line: number;
}

/** `\s` takes in byte-order marks, which files that were joined have in the middle. */
const BLANK = /\s/;

/**
 * Cuts text into JSON values as it arrives: at line ends, or at the commas of one outer array. It
 * follows only strings and brackets, and leaves the rest to the parser.
 */
export class Splitter {
  line = 1;
  /** The line of the outer array's `]`, once it has come. */
  closedOn: number | undefined;
  readonly #format: Format;
  readonly #longest: number;
  #opened = false;
  #afterComma = false;
  #entry: Entry | undefined;
  #depth = 0;
  #inString = false;
  #escaped = false;
  #previous = '';

  constructor(format: Format, longest: number) {
    this.#format = format;
    this.#longest = longest;
  }

  *push(text: string): Iterable<Entry> {
    let from = 0;
    for (let at = 0; at < text.length; at++) {
      const char = text[at] as string;
      if (!this.#entry && !BLANK.test(char) && this.#begins(char)) {
        this.#entry = { text: '', line: this.line };
        from = at;
      }
      if (this.#entry && this.#ends(char)) {
        yield this.#take(text.slice(from, at));
        if (this.#format === 'array') this.#punctuate(char);
      }
      if (char === '\r' || (char === '\n' && this.#previous !== '\r')) this.line++;
      this.#previous = char;
    }
    if (this.#entry) this.#extend(this.#entry, text.slice(from));
  }

  *end(): Iterable<Entry> {
    if (this.#depth > 0 || this.#inString) {
      throw new Flaw('The value that starts here never ends. Close it.', this.#entry?.line);
    }
    if (this.#opened && this.closedOn === undefined) {
      throw new Flaw('The array has no closing ]. Check that the file is whole.');
    }
    if (this.#entry) yield this.#take('');
  }

  /** Hears a character that is not blank and in no value. True if one starts with it. */
  #begins(char: string): boolean {
    if (this.#format === 'lines') return true;
    if (this.closedOn !== undefined) {
      throw new Flaw('More follows the end of the array. Give one array, or a value a line.');
    }
    if (!this.#opened) {
      if (char !== '[') throw new Flaw('This is no array. Leave out --format.');
      this.#opened = true;
      return false;
    }
    if (char !== ',' && char !== ']') return true;
    if (char === ',' || this.#afterComma) throw new Flaw('A comma is one too many. Remove it.');
    this.#punctuate(char);
    return false;
  }

  #punctuate(char: string): void {
    this.#afterComma = char === ',';
    if (char === ']') this.closedOn = this.line;
  }

  /** Hears a character of a value. True if it is the first that is no longer part of it. */
  #ends(char: string): boolean {
    const endsLine = char === '\n' || char === '\r';
    if (this.#inString) {
      if (endsLine) throw new Flaw('A string has no closing quote. Add one.');
      this.#inString = this.#escaped || char !== '"';
      this.#escaped = !this.#escaped && char === '\\';
      return false;
    }
    if (this.#depth === 0 && (this.#format === 'lines' ? endsLine : char === ',' || char === ']')) {
      return true;
    }
    if (char === '"') this.#inString = true;
    else if (char === '{' || char === '[') this.#depth++;
    else if ((char === '}' || char === ']') && this.#depth > 0) this.#depth--;
    return false;
  }

  #extend(entry: Entry, more: string): void {
    entry.text += more;
    if (entry.text.length <= this.#longest) return;
    const found = `The value that starts here is longer than the limit of ${this.#longest} bytes`;
    throw new Flaw(`${found}. Check that its brackets are closed.`, entry.line);
  }

  #take(rest: string): Entry {
    const entry = this.#entry as Entry;
    this.#entry = undefined;
    this.#extend(entry, rest);
    return { text: entry.text.trimEnd(), line: entry.line };
  }
}
