/**
 * Text under keys of any length and content, each with a lifetime in whole milliseconds. It carries
 * the cache and its locks, retry budgets and the dashboard's history. An expired key is absent at once.
 */
export interface KeyValue {
  get(keys: string[]): Promise<(string | undefined)[]>;
  set(key: string, value: string, ttl: number): Promise<void>;
  delete(keys: string[]): Promise<void>;
  /** Compare and set, where `undefined` stands for absent. True if the key held `expected`. */
  swap(
    key: string,
    expected: string | undefined,
    next: string | undefined,
    ttl: number,
  ): Promise<boolean>;
}
