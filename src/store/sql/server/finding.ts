import type { Finding } from '../../contract/index.js';

export function finding(
  check: string,
  isWell: boolean,
  well: string,
  otherwise: { warn: string } | { fail: string },
): Finding {
  if (isWell) return { check, level: 'ok', detail: well };
  if ('warn' in otherwise) return { check, level: 'warn', detail: otherwise.warn };
  return { check, level: 'fail', detail: otherwise.fail };
}
