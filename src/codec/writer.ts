import { types } from 'node:util';
import { messageOf, ValueError } from '../base/errors.js';
import { printable } from '../base/printable.js';
import { type Limits, MOST_DIGITS, tooDeep, tooLarge, tooManyDigits } from './limits.js';
import { type Mapper, mapperOf } from './mappers.js';
import { pathOf, type Step } from './path.js';
import { CLASS_PREFIX, ENCRYPTED } from './tags.js';

const BIGINT_BOUND = 10n ** BigInt(MOST_DIGITS);
const SLICE = 65_536;

/**
 * Writes one value as JSON, with tags for what JSON lacks. It counts bytes as it goes, so that work
 * and memory are bounded by the limits and not by the value.
 */
export class Writer {
  readonly #mappers: readonly Mapper[];
  readonly #limits: Limits;
  readonly #root: string;
  /** Whether the order of keys, entries and members is taken out. */
  readonly #sorted: boolean;
  readonly #steps: Step[] = [];
  readonly #ancestors: object[] = [];
  #bytes = 0;
  #depth = 0;

  constructor(mappers: readonly Mapper[], limits: Limits, root: string, sorted: boolean) {
    this.#mappers = mappers;
    this.#limits = limits;
    this.#root = root;
    this.#sorted = sorted;
  }

  write(value: unknown): string {
    try {
      return this.#value(value);
    } catch (cause) {
      if (cause instanceof ValueError) throw cause;
      throw this.#refusal(`a getter or mapper threw "${messageOf(cause)}". Mend it.`, { cause });
    }
  }

  #value(value: unknown): string {
    switch (typeof value) {
      case 'string':
        return this.#string(value);
      case 'boolean':
        return this.#ascii(String(value));
      case 'number':
        if (!Number.isFinite(value)) return this.#tag('number', () => this.#string(String(value)));
        // Written out in full, a large number would be read back as a bigint.
        return this.#ascii(
          Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value),
        );
      case 'bigint':
        if (value >= BIGINT_BOUND || -value >= BIGINT_BOUND) throw tooManyDigits(this.#path());
        return this.#tag('bigint', () => this.#string(String(value)));
      case 'undefined':
        return this.#tag('undefined', () => this.#ascii('null'));
      case 'object':
        return value === null ? this.#ascii('null') : this.#object(value, true);
      default:
        throw this.#refusal(`it is a ${typeof value}. Pass data instead.`);
    }
  }

  #object(value: object, mappable: boolean): string {
    if (this.#ancestors.includes(value)) {
      throw this.#refusal('it refers back to an object that holds it. Break the cycle.');
    }
    this.#ancestors.push(value);
    const mapper = mappable ? mapperOf(this.#mappers, value) : undefined;
    const text = mapper ? this.#mapped(mapper, value) : this.#builtIn(value);
    this.#ancestors.pop();
    return text;
  }

  #mapped(mapper: Mapper, value: object): string {
    return this.#tag(CLASS_PREFIX + mapper.type, () => {
      const data = mapper.toJSON(value);
      if (data === value) return this.#builtIn(value);
      // A mapper that knows its class by its fields would claim its own output for ever.
      const plain = typeof data === 'object' && data !== null && classOf(data) === 'Object';
      return plain ? this.#object(data, false) : this.#value(data);
    });
  }

  #builtIn(value: object): string {
    const name = classOf(value);
    if (name === 'Object') return this.#record(value as Record<string, unknown>);
    if (name === 'Array' && Array.isArray(value)) return this.#list(this.#each(value, false));
    if (name === 'Date' && types.isDate(value)) {
      return this.#tag(name, () => this.#value(value.toJSON()));
    }
    if (name === 'Set' && types.isSet(value)) {
      return this.#tag(name, () => this.#list(this.#each(value, this.#sorted)));
    }
    if (name === 'Map' && types.isMap(value)) return this.#tag(name, () => this.#pairs(value));
    if ((name === 'Buffer' || name === 'Uint8Array') && types.isUint8Array(value)) {
      return this.#binary(name, Buffer.from(value.buffer, value.byteOffset, value.byteLength));
    }
    if (name === 'ArrayBuffer' && types.isArrayBuffer(value)) {
      return this.#binary(name, Buffer.from(value));
    }
    throw this.#refusal(
      `it is an instance of ${printable(name.slice(0, 80)) || 'a class with no name'}. ` +
        'Pass plain data, or add a mapper for the class to `mappers`.',
    );
  }

  #record(record: Record<string, unknown>): string {
    const keys = Object.keys(record);
    const entries: [string, unknown][] = [];
    let type: unknown;
    let hasValue = false;
    for (const key of this.#sorted ? keys.sort() : keys) {
      this.#steps.push(key);
      const member = record[key];
      this.#steps.pop();
      // A dropped property counts too, or a graph of them could be walked for hours.
      if (member === undefined) this.#spend(1 / 8);
      else entries.push([key, member]);
      if (key === '__type') type = member;
      if (key === 'value') hasValue = member !== undefined;
    }
    if (typeof type === 'string' && (hasValue || type === ENCRYPTED)) {
      return this.#tag('Object', () => this.#pairs(entries));
    }
    return this.#nest('{', '}', () => {
      this.#spend(entries.length);
      return entries.map(([key, member]) => `${this.#string(key)}:${this.#at(key, member)}`);
    });
  }

  #each(members: Iterable<unknown>, sorted: boolean): () => string[] {
    return () => {
      const parts: string[] = [];
      for (const member of members) parts.push(this.#at(parts.length, member));
      return sorted ? parts.sort() : parts;
    };
  }

  #pairs(pairs: Iterable<[unknown, unknown]>): string {
    return this.#list(() => {
      const parts: string[] = [];
      for (const [key, member] of pairs) {
        const step = typeof key === 'string' ? key : parts.length;
        parts.push(this.#list(() => [this.#at(step, key), this.#at(step, member)]));
      }
      return this.#sorted ? parts.sort() : parts;
    });
  }

  #at(step: Step, member: unknown): string {
    this.#steps.push(step);
    const text = this.#value(member);
    this.#steps.pop();
    return text;
  }

  #binary(type: string, bytes: Buffer): string {
    return this.#tag(type, () => {
      this.#spend(Math.ceil(bytes.length / 3) * 4 + 2);
      return `"${bytes.toString('base64')}"`;
    });
  }

  #tag(type: string, data: () => string): string {
    return this.#nest('{', '}', () => [
      this.#ascii('"__type":') + this.#string(type),
      this.#ascii('"value":') + data(),
    ]);
  }

  #list(members: () => string[]): string {
    return this.#nest('[', ']', members);
  }

  #nest(open: string, close: string, members: () => string[]): string {
    if (++this.#depth > this.#limits.depth) throw tooDeep(this.#path(), this.#limits);
    const parts = members();
    this.#depth--;
    this.#spend(Math.max(parts.length - 1, 0) + 2);
    // Joining gives flat text. Adding would keep every piece alive, at many times the size.
    return [open, parts.join(','), close].join('');
  }

  #string(text: string): string {
    const room = this.#limits.payload - this.#bytes;
    if (text.length > room) throw tooLarge(this.#path(), this.#limits);
    // Escapes can make text six times as long, so a long one is measured before it is built.
    if (text.length > SLICE && text.length * 6 > room) {
      let least = 0;
      for (let start = 0; start < text.length; start += SLICE) {
        // Less the quotes, and the escapes of a surrogate pair cut at either end.
        least += JSON.stringify(text.slice(start, start + SLICE)).length - 12;
        if (least > room) throw tooLarge(this.#path(), this.#limits);
      }
    }
    const json = JSON.stringify(text);
    this.#spend(Buffer.byteLength(json));
    return json;
  }

  #ascii(json: string): string {
    this.#spend(json.length);
    return json;
  }

  #spend(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > this.#limits.payload) throw tooLarge(this.#path(), this.#limits);
  }

  #path(): string {
    return pathOf(this.#root, this.#steps);
  }

  #refusal(reason: string, options?: ErrorOptions): ValueError {
    const path = this.#path();
    return new ValueError('UNSTORABLE_VALUE', path, `${path} cannot be stored: ${reason}`, options);
  }
}

/** By name, as objects from another realm (a `vm` context, Jest) have other prototypes. */
function classOf(value: object): string {
  const prototype = Object.getPrototypeOf(value) as { constructor?: { name?: unknown } } | null;
  if (prototype === null || prototype === Object.prototype) return 'Object';
  if (!Object.hasOwn(prototype, 'constructor')) {
    // Parsers of query strings put an empty prototype between their objects and null.
    const bare = Object.getPrototypeOf(prototype) === null && Object.keys(prototype).length === 0;
    return bare ? 'Object' : '';
  }
  return String(prototype.constructor?.name ?? '');
}
