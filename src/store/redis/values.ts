import type { KeyValue } from '../contract/index.js';
import type { Runner } from './runner.js';
import { plainScript } from './script.js';

const WRITE = `
local function keep(key, value)
  if value and request.ttl > 0 then call('SET', key, value, 'PX', request.ttl) else call('DEL', key) end
end
local key = own .. 'value:' .. ARGV[2]
`;

const SET = plainScript(`${WRITE} keep(key, ARGV[3])`);

const SWAP = plainScript(`${WRITE}
  return once(function()
    if call('GET', key) ~= (request.expects and ARGV[3]) then return 'no' end
    keep(key, ARGV[4])
    return 'yes'
  end)`);

export function valuesOf(runner: Runner): KeyValue {
  const prefix = `${runner.settings.prefix}bs:value:`;
  const onKeys = (command: string, keys: string[]): Promise<unknown> => {
    const names = keys.map((key) => prefix + exact(key));
    return runner.link.send((client) => client.callBuffer(command, names));
  };

  return {
    async get(keys) {
      if (keys.length === 0) return [];
      return ((await onKeys('mget', keys)) as (Buffer | null)[]).map((value) => value?.toString());
    },
    async set(key, value, ttl) {
      await runner.run(SET, { ttl }, [exact(key), value]);
    },
    async delete(keys) {
      if (keys.length > 0) await onKeys('del', keys);
    },
    async swap(key, expected, next, ttl) {
      const blobs = [exact(key), expected ?? '', ...(next === undefined ? [] : [next])];
      return (await runner.once(SWAP, { ttl, expects: expected !== undefined }, blobs)) === 'yes';
    },
  };
}

/** UTF-8 would turn every half of a surrogate pair into the same character. */
function exact(key: string): string {
  return key.isWellFormed() && !key.startsWith('"') ? key : JSON.stringify(key);
}
