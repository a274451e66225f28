import { show } from '../base/options.js';
import { printable } from '../base/printable.js';

export type Step = string | number;

/** As in `args.items[3]["unit price"]`. The middle of a very long path is left out. */
export function pathOf(root: string, steps: readonly Step[]): string {
  const parts = steps.map((step) => {
    if (typeof step === 'number') return `[${step}]`;
    return /^[A-Za-z_$][\w$]{0,79}$/.test(step) ? `.${step}` : `[${printable(show(step))}]`;
  });
  if (parts.length > 24) parts.splice(16, parts.length - 20, '…');
  return root + parts.join('');
}
