import { execFileSync } from 'node:child_process';
import { chownSync } from 'node:fs';

/** Database servers refuse to run as root, so root lends them `nobody`. Gives options for `spawn`. */
export function unprivileged(folder) {
  if (process.getuid?.() !== 0) return { cwd: folder };
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'])));
  chownSync(folder, uid, gid);
  return { cwd: folder, uid, gid };
}
