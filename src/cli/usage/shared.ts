import { type Command, InvalidArgumentError } from 'commander';
import type { Handler } from '../run-command.js';

/** An action whose code is loaded only when it is the one to run. */
export function lazy<Name extends string>(
  load: () => Promise<Record<NoInfer<Name>, Handler>>,
  name: Name,
) {
  return async function (this: Command): Promise<void> {
    const { runCommand } = await import('../run-command.js');
    const given = [...this.processedArgs, this.opts()];
    await runCommand(async () => (await load())[name], this.optsWithGlobals(), given);
  };
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  backshift ${line}`).join('\n')}`;
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER) {
  return (text: string): number => {
    const number = /^-?\d+$/.test(text) ? Number(text) : Number.NaN;
    if (number >= least && number <= most) return number;
    const bounded = most < Number.MAX_SAFE_INTEGER;
    const range = bounded ? `from ${least} to ${most}` : `of at least ${least}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

export const port = wholeNumber(0, 65_535);

/** For a flag that takes `a,b` and may be repeated. A comma in a glob's braces splits nothing. */
export function list(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(/,(?![^{]*\})/).map((item) => item.trim())];
}

export const YES = ['-y, --yes', 'do not ask first'] as const;
export const LIMIT = ['--limit <n>', 'show at most so many', wholeNumber(1), 50] as const;
