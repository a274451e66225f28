import { messageOf, StoreError, type StoreErrorCode } from '../../base/errors.js';

const KNOWN: [pattern: RegExp, code: StoreErrorCode, advice: string][] = [
  [/WRONGPASS|invalid password/, 'STORE_DENIED', 'refused the user or password. Check the URL.'],
  [/NOAUTH/, 'STORE_DENIED', 'needs a password. Give it as in redis://:password@host.'],
  [
    /NOPERM|can't run this command|can't access at least one|ACL failure/,
    'STORE_DENIED',
    "denied a command or key. Grant the user +@all -@dangerous +info, and the namespace's keys and channels.",
  ],
  [/DB index|SELECT is not allowed/, 'STORE_DENIED', 'has no such database. Check the URL.'],
  [/^DENIED/, 'STORE_DENIED', 'is in protected mode. Give it a password.'],
  [
    /certificate|altnames/i,
    'STORE_DENIED',
    'failed the TLS check. Set ca, servername, or cert and key, in the URL.',
  ],
  [
    /OOM command/,
    'STORE_FULL',
    'is at its maxmemory, so nothing was written. Let workers drain it, shorten keep, or raise the limit.',
  ],
  [/MISCONF/, 'STORE_FULL', 'cannot write to its disk, and takes no writes until it can.'],
  [/^MOVED /, 'STORE_DENIED', 'is a node of a cluster. Use redis+cluster:// in the URL.'],
  [
    /WRONGTYPE/,
    'STORE_FORMAT',
    "has a key in this namespace that is not Backshift's. Use another.",
  ],
];

/** The server is there, and says to come back: to it, or to the node that takes its place. */
const PASSING = /\b(READONLY|LOADING|BUSY|MASTERDOWN|CLUSTERDOWN|TRYAGAIN|ASK|NOREPLICAS|LATE)\b/;

export function isReply(error: unknown): boolean {
  return (error as Error | undefined)?.name === 'ReplyError';
}

/** The driver's error is not kept as the cause: it holds the command, with password or payload. */
export function explain(error: unknown, label: string): StoreError {
  if (error instanceof StoreError) return error;
  const said = messageOf(error) || ((error as NodeJS.ErrnoException).code ?? 'no reason given');
  const known = KNOWN.find(([pattern]) => pattern.test(said));
  if (known) return new StoreError(known[1], `Redis at ${label} ${known[2]} (${said})`);
  if (isReply(error) && !PASSING.test(said)) {
    return new StoreError('STORE_FAILED', `Redis at ${label} answered with an error: ${said}`);
  }
  return new StoreError(
    'STORE_UNAVAILABLE',
    `Redis at ${label} is unavailable (${said}). Check that it runs, and the URL's host, port and scheme.`,
  );
}
