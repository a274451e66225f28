import { createApp } from 'backshift';
import { STORE_TIMEOUT } from './timing.mjs';

/** An app whose warnings and errors go to the ledger. */
export function openApp({ store, state }, record) {
  const log = (fields, message) =>
    record('log', typeof fields === 'string' ? { message: fields } : { message, id: fields.jobId });
  const logger = { debug() {}, info() {}, warn: log, error() {} };
  const app = createApp({ store, state, storeTimeout: STORE_TIMEOUT, logger });
  app.events.on('error', ({ error }) => record('error', describe(error)));
  process.on('warning', ({ name, stack }) => record('error', { code: name, message: stack }));
  return app;
}

export const describe = ({ code, message }) => ({ code, message });
