import { execFileSync } from 'node:child_process';
import { userInfo } from 'node:os';
import { BackshiftError, messageOf } from '../../base/errors.js';

/** Node has it on every system that has `setuid`, but its types leave it out. */
type WithGroups = { initgroups(user: string, group: number): void };

/** Takes on a user's ids, groups and home for good. */
export function becomeUser(user: string): void {
  // Node cannot look up another user's group.
  const id = (flag: string): string =>
    execFileSync('id', [flag, '--', user], { encoding: 'utf8', stdio: 'pipe' }).trim();
  let account: { name: string; uid: number; gid: number };
  try {
    account = { name: id('-un'), uid: Number(id('-u')), gid: Number(id('-g')) };
  } catch {
    throw new BackshiftError('UNKNOWN_USER', `This system has no user ${user}. Check --user.`);
  }
  if (process.getuid?.() === account.uid) return;
  try {
    (process as unknown as WithGroups).initgroups(account.name, account.gid);
    process.setgid?.(account.gid);
    process.setuid?.(account.uid);
  } catch (error) {
    const message = `Cannot become ${user} (${messageOf(error)}). Start as root, or drop --user.`;
    throw new BackshiftError('USER_DENIED', message);
  }
  const { username, homedir } = userInfo();
  Object.assign(process.env, { USER: username, LOGNAME: username, HOME: homedir });
}
