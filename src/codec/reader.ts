import { messageOf, ValueError } from '../base/errors.js';
import { show } from '../base/options.js';
import { type Limits, tooLarge } from './limits.js';
import type { Mapper } from './mappers.js';
import { pathOf, type Step } from './path.js';
import { roomAfter } from './plain.js';
import { prepare } from './scan.js';
import { CLASS_PREFIX, ENCRYPTED, FOREIGN, fromTag } from './tags.js';

/** Text up to this length cannot exhaust memory, however it is nested. */
const PARSE_FIRST = 131_072;
const NO_MAPPERS: readonly Mapper[] = [];

/** Reads JSON, ours or another program's, and turns our tags back into values. */
export class Reader {
  readonly #mappers: Map<string, Mapper>;
  readonly #limits: Limits;
  readonly #keepUnmapped: boolean;

  constructor(mappers: readonly Mapper[], limits: Limits, keepUnmapped: boolean) {
    this.#mappers = new Map(mappers.map((mapper) => [mapper.type, mapper]));
    this.#limits = limits;
    this.#keepUnmapped = keepUnmapped;
  }

  read(text: string, root: string): unknown {
    if (text.length > this.#limits.payload) throw tooLarge(root, this.#limits);
    // Checking what was parsed costs less than scanning the text, and nearly always passes.
    if (text.length <= PARSE_FIRST && !text.includes('"__type"')) {
      const plain = parse(text, root);
      if (roomAfter(plain, Infinity, this.#limits.depth, NO_MAPPERS) >= 0) return plain;
    }
    const json = prepare(text, this.#limits, root);
    const parsed = parse(json, root);
    if (!json.includes('"__type"')) return parsed;
    if (tagOf(parsed) === ENCRYPTED) {
      const message = `${root} is encrypted, and this process has no keys. Set the option \`encryption\`.`;
      throw new ValueError('UNDECRYPTABLE_VALUE', root, message);
    }
    return this.#revive(parsed, root, []);
  }

  #revive(value: unknown, root: string, steps: Step[]): unknown {
    if (typeof value !== 'object' || value === null) return value;
    const holder = value as Record<Step, unknown>;
    const type = tagOf(value);
    if (type !== undefined) {
      holder.value = this.#revive(holder.value, root, steps);
      const revived = type.startsWith(CLASS_PREFIX)
        ? this.#instance(type.slice(CLASS_PREFIX.length), holder.value, root, steps)
        : fromTag(type, holder.value);
      return revived === FOREIGN ? value : revived;
    }
    for (const step of Array.isArray(value) ? value.keys() : Object.keys(value)) {
      const member = holder[step];
      if (typeof member !== 'object') continue;
      steps.push(step);
      // The parser made each key an own property, so even `__proto__` is safe to assign.
      holder[step] = this.#revive(member, root, steps);
      steps.pop();
    }
    return value;
  }

  #instance(type: string, data: unknown, root: string, steps: Step[]): unknown {
    const mapper = this.#mappers.get(type);
    if (!mapper) {
      if (this.#keepUnmapped) return FOREIGN;
      const reason = `no mapper has the type ${show(type)}. Add it to \`mappers\` in this process.`;
      throw unreadable(pathOf(root, steps), reason);
    }
    try {
      return mapper.fromJSON(data);
    } catch (cause) {
      const reason = `the mapper ${show(type)} threw "${messageOf(cause)}". Mend its fromJSON.`;
      throw unreadable(pathOf(root, steps), reason, { cause });
    }
  }
}

function parse(json: string, path: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    // The parser's own message quotes the text, which may be secret.
    throw unreadable(path, 'it is not valid JSON. Check the program that wrote it.');
  }
}

function tagOf(value: unknown): string | undefined {
  const type = (value as { __type?: unknown } | null)?.__type;
  if (typeof type !== 'string' || !Object.hasOwn(value as object, 'value')) return undefined;
  return Object.keys(value as object).length === 2 ? type : undefined;
}

function unreadable(path: string, reason: string, options?: ErrorOptions): ValueError {
  return new ValueError('UNREADABLE_VALUE', path, `${path} cannot be read: ${reason}`, options);
}
