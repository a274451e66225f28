import { createApp } from '../../dist/index.js';
import { isolatedHandler } from './isolated-handler.mjs';

// A child process talks only to its worker, so it opens no store.
export const app = createApp({ store: 'memory:' });
app.job('mail', { perform: isolatedHandler });
