// A process with a cache, driven by the test. Its loaders ask the test for their value.
import { createCache } from 'backshift/cache';

const errors = [];
const cache = createCache({
  ...JSON.parse(process.argv[2]),
  onError: (error) => errors.push(error.code),
});
const loaders = [];
const loader = () =>
  new Promise((resolve) => {
    loaders.push(resolve);
    process.send({ loading: true });
  });

const commands = {
  async read(key, readers, options) {
    const reads = Array.from({ length: readers }, () => cache.fetch(key, loader, options));
    return (await Promise.all(reads)).map((result) => result.data);
  },
  answer(value) {
    for (const resolve of loaders.splice(0)) resolve(value);
  },
  errors: () => errors,
  cache: (method, ...args) => cache[method](...args),
};

process.on('message', async ({ id, command, args }) => {
  process.send({ id, result: await commands[command](...args) });
});
