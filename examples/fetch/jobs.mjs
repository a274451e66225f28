// What the server and the worker share: the app, and how the job is cached and retried.
import { createApp } from 'backshift';

export const app = createApp();

export const summaryOptions = {
  cache: { fresh: '1s', stale: '1h' },
  retry: { delay: ['1s', '10s', '1m'] },
};
