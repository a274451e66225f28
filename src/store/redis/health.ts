import { messageOf, StoreError } from '../../base/errors.js';
import { type Finding, FORMAT_VERSION } from '../contract/index.js';
import type { Link } from './link.js';
import type { Runner } from './runner.js';
import { plainScript } from './script.js';

// LPOP with a count came with 6.2. The prefix comes back as the user's own client may add to it.
const GREET = plainScript(`
  local popped = redis.pcall('LPOP', own .. 'nothing', 1)
  local isOld = type(popped) == 'table' and find(popped.err or '', 'number of args') and 1 or 0
  redis.pcall('SETNX', own .. 'format', request.format)
  return { now, own, call('GET', own .. 'format') or tostring(request.format), isOld }`);

/** Checks that the server and its data can be used, and gives the prefix of our channels. */
export async function greet(runner: Runner): Promise<string> {
  const [now, own, format, isOld] = await runner.run<[number, Buffer, Buffer, number]>(GREET);
  runner.setClock(now);
  const { label } = runner.link;
  if (isOld) {
    throw new StoreError('STORE_FAILED', `Redis at ${label} is older than 6.2. Upgrade it.`);
  }
  if (!/^\d+$/.test(String(format))) {
    const message = `The key ${own}format in Redis at ${label} is not Backshift's. Use another namespace.`;
    throw new StoreError('STORE_FORMAT', message);
  }
  if (Number(format.toString()) > FORMAT_VERSION) {
    throw new StoreError(
      'STORE_FORMAT',
      `The data in Redis at ${label} has format ${format}, and this release knows only ${FORMAT_VERSION}. Upgrade Backshift.`,
    );
  }
  return own.toString();
}

/** Hosted servers deny CONFIG but mostly allow INFO, and some users have it the other way round. */
async function setting(link: Link, section: string, field: string, option: string) {
  const info = await link.command('info', section).catch(unlessDenied);
  const shown = new RegExp(`^${field}:(.*?)\\r?$`, 'm').exec(String(info))?.[1];
  if (shown !== undefined) return shown;
  const pair = await link.command('config', 'get', option).catch(unlessDenied);
  return (pair as Buffer[] | undefined)?.[1]?.toString();
}

function unlessDenied(error: StoreError): undefined {
  if (error.code === 'STORE_UNAVAILABLE' || error.code === 'STORE_CLOSED') throw error;
}

export async function checkEviction(link: Link): Promise<Finding> {
  const policy = await setting(link, 'memory', 'maxmemory_policy', 'maxmemory-policy');
  const check = 'eviction';
  if (policy === 'noeviction') return { check, level: 'ok', detail: 'Redis evicts nothing.' };
  const found = policy
    ? `has maxmemory-policy ${policy}, so it may delete jobs or their keys when memory runs short`
    : 'denies INFO and CONFIG, so there is no telling whether it evicts jobs';
  const detail = `Redis at ${link.label} ${found}. Set maxmemory-policy to noeviction.`;
  return { check, level: 'warn', detail };
}

async function checkPersistence(link: Link): Promise<Finding> {
  const log = await setting(link, 'persistence', 'aof_enabled', 'appendonly');
  const check = 'persistence';
  if (log === '1' || log === 'yes') {
    return { check, level: 'ok', detail: 'Redis keeps an append-only file.' };
  }
  const found = log
    ? 'keeps no append-only file, so a restart loses the jobs since its last snapshot'
    : 'denies INFO and CONFIG, so there is no telling whether jobs survive a restart';
  return { check, level: 'warn', detail: `Redis ${found}. Set appendonly to yes.` };
}

export async function diagnose(runner: Runner): Promise<Finding[]> {
  const { link } = runner;
  const findings: Finding[] = [];
  try {
    const asked = performance.now();
    await link.command('ping');
    const detail = `Redis at ${link.label} answered in ${(performance.now() - asked).toFixed(1)} ms.`;
    findings.push({ check: 'connection', level: 'ok', detail });
    await greet(runner);
    findings.push({
      check: 'format',
      level: 'ok',
      detail: `The data has format ${FORMAT_VERSION}.`,
    });
    findings.push(await checkEviction(link), await checkPersistence(link));
  } catch (error) {
    const check = (error as StoreError).code === 'STORE_FORMAT' ? 'format' : 'connection';
    findings.push({ check, level: 'fail', detail: messageOf(error) });
  }
  return findings;
}
