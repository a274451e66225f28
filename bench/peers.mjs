import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** Loads a driver from the main install, so that a peer gets the very one that Backshift does. */
export const sharedDriver = createRequire(new URL('../package.json', import.meta.url));

const here = (path) => new URL(path, import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(here(path), 'utf8'));

/** Exact versions, by name. */
export const PEERS = readJson('package.json').dependencies;

export function installPeers() {
  const isInstalled = ([name, version]) => {
    const manifest = `node_modules/${name}/package.json`;
    return existsSync(here(manifest)) && readJson(manifest).version === version;
  };
  if (Object.entries(PEERS).every(isInstalled)) return;
  console.error('Installing the libraries to compare with.');
  execSync('npm ci --ignore-scripts --no-audit --no-fund', {
    cwd: here('.'),
    stdio: ['ignore', 2, 2],
  });
}
