import { ConfigError } from '../base/errors.js';
import { invalid, show } from '../base/options.js';

/** Carries instances of one of your classes through the store. */
export interface Mapper<T = unknown> {
  /** Stored with each instance, so it must stay the same from release to release. */
  type: string;
  is(value: unknown): boolean;
  /** May give anything that can be stored, other mapped classes too. */
  toJSON(value: T): unknown;
  fromJSON(data: unknown): T;
}

export function readMappers(given: readonly Mapper[] = []): readonly Mapper[] {
  if (!Array.isArray(given)) throw invalid('mappers', 'a list', given);
  const types = new Set<string>();
  for (const [index, mapper] of (given as readonly Mapper[]).entries()) {
    const what = `mappers[${index}]`;
    if (typeof mapper?.type !== 'string' || mapper.type === '') {
      throw invalid(`${what}.type`, 'a name', mapper?.type);
    }
    for (const method of ['is', 'toJSON', 'fromJSON'] as const) {
      if (typeof mapper[method] !== 'function') {
        throw invalid(`${what}.${method}`, 'a function', mapper[method]);
      }
    }
    if (types.has(mapper.type)) {
      throw new ConfigError(`Two mappers have the type ${show(mapper.type)}. Rename one of them.`);
    }
    types.add(mapper.type);
  }
  return [...given];
}

/** The first mapper that claims the value. */
export function mapperOf(mappers: readonly Mapper[], value: object): Mapper | undefined {
  for (const mapper of mappers) if (mapper.is(value)) return mapper;
  return undefined;
}
