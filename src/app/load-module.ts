import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { BackshiftError, messageOf } from '../base/errors.js';
import type { App } from './app.js';
import { RUNTIME } from './runtime.js';

type Exports = { app?: unknown; default?: Exports } | undefined;

/** The app that a `.ts`, `.js`, `.mjs` or `.cjs` file exports as `app` or by default. */
export async function loadApp(file: string): Promise<App> {
  const path = resolve(file);
  if (!existsSync(path)) throw badModule(`There is no file ${path}. Check the path of the module.`);
  const exports = await load(path).catch((cause: unknown) => {
    throw badModule(`The module ${path} threw while it loaded: ${messageOf(cause)}`, cause);
  });
  const app = [exports?.app, exports?.default, exports?.default?.app, exports].find(isApp);
  if (app) return app;
  throw badModule(`The module ${path} exports no app. Add: export const app = createApp()`);
}

async function load(path: string): Promise<Exports> {
  if (/\.[cm]?js$/.test(path)) return import(pathToFileURL(path).href);
  const { createJiti } = await import('jiti');
  const jiti = createJiti(path, { tsconfigPaths: true, interopDefault: true, sourceMaps: true });
  return jiti.import<Exports>(path);
}

function isApp(value: unknown): value is App {
  return typeof value === 'object' && value !== null && RUNTIME in value;
}

function badModule(message: string, cause?: unknown): BackshiftError {
  return new BackshiftError('INVALID_MODULE', message, { cause });
}
