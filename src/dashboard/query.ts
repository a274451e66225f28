import { invalid, toChoice, toInteger } from '../base/options.js';
import type { JobFilter } from '../store/contract/index.js';

const PAGE = 50;
const LARGEST_PAGE = 200;

/** The parameters of a request, checked as they are read. */
export class Query {
  readonly #params: URLSearchParams;

  constructor(params: URLSearchParams) {
    this.#params = params;
  }

  /** Empty text is a value, and must never widen a filter as its absence would. */
  optional(name: string): string | undefined {
    return this.#params.get(name) ?? undefined;
  }

  text(name: string): string {
    const value = this.optional(name);
    if (value === undefined) throw invalid(name, 'given', value);
    return value;
  }

  choice<const T extends string>(name: string, choices: readonly T[]): T {
    return toChoice(this.optional(name), choices, name);
  }

  limit(): number {
    return toInteger(Number(this.optional('limit') ?? PAGE), 'limit', 1, LARGEST_PAGE);
  }

  filter(): JobFilter {
    const ids = this.#params.getAll('id');
    toInteger(ids.length, 'The number of ids', 0, LARGEST_PAGE);
    return {
      queue: this.optional('queue'),
      name: this.optional('name'),
      error: this.optional('error'),
      ids: ids.length > 0 ? ids : undefined,
    };
  }
}
