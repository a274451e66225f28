import { accessSync, constants, existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';

// Debian keeps some server programs off a user's PATH.
const POSTGRES = '/usr/lib/postgresql';
const FOLDERS = [
  ...(process.env.PATH ?? '').split(delimiter),
  '/usr/sbin',
  ...(existsSync(POSTGRES) ? readdirSync(POSTGRES).map((v) => join(POSTGRES, v, 'bin')) : []),
];

export function findProgram(name, folders = FOLDERS) {
  return folders.map((folder) => join(folder, name)).find(isExecutable);
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

const announced = new Set();

/** For `describe.runIf`. A missing program skips the suite, and under CI fails it. */
export function installed(program, debianPackage = program) {
  if (findProgram(program)) return true;
  const advice = `${program} is not on PATH. Install it (on Debian: apt-get install ${debianPackage}).`;
  if (process.env.CI === 'true') throw new Error(advice);
  if (!announced.has(program)) process.stderr.write(`Skipping some tests: ${advice}\n`);
  announced.add(program);
  return false;
}
