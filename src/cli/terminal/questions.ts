import { createInterface } from 'node:readline';
import { BackshiftError } from '../../base/errors.js';
import { printable } from '../../base/printable.js';
import { wrongUsage } from '../complaint.js';

export function canAsk(): boolean {
  return Boolean(process.stdin.isTTY && process.stderr.isTTY);
}

/** Ctrl-C and Ctrl-D give an empty answer. */
export async function ask(question: string): Promise<string> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => {
    terminal.once('close', () => resolve('')).question(`${printable(question)} `, resolve);
  });
  terminal.close();
  return answer.trim();
}

/** Returns only if the user agrees to `deed`, which reads like "delete every job". */
export async function confirm(deed: string, { yes }: { yes?: boolean }): Promise<void> {
  if (yes) return;
  if (!canAsk()) throw wrongUsage(`This would ${deed}. Add --yes to go ahead.`);
  if (!/^y(es)?$/i.test(await ask(`This will ${deed}. Go ahead? [y/N]`))) throw declined();
}

export function declined(): BackshiftError {
  return new BackshiftError('DECLINED', 'Nothing was changed.');
}
