import { compile } from '../../scripts/compile.mjs';
import { lendServers } from './servers/shared.js';

export default async function setup() {
  await compile();
  return lendServers();
}
