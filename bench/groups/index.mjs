// A workload has `steps` (files of ../probes) that run in turn for each of its `rows`, on the row's
// `store`, with `settings` and the row's own. Sizes differ by row, so that each takes a like time.
import { cache } from './cache.mjs';
import { core } from './core.mjs';
import { dashboard } from './dashboard.mjs';
import { delays } from './delays.mjs';
import { once } from './once.mjs';
import { production } from './production.mjs';
import { scale } from './scale.mjs';
import { claims, stores } from './stores.mjs';

export const GROUPS = { core, delays, once, cache, production, stores, claims, dashboard, scale };
