import type { QueueView, Shown } from '../shapes.js';

const whole = new Intl.NumberFormat('en');
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumFractionDigits: 1 });

export const number = (count: number): string => whole.format(count);
export const short = (count: number): string => (count < 10_000 ? whole : compact).format(count);

export function plural(count: number, noun: string): string {
  return `${number(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Whole seconds, in the two largest units. */
export function span(millis: number): string {
  const seconds = Math.max(0, Math.floor(millis / 1000));
  const pair = (big: number, unit: string, small: number, sub: string): string =>
    `${Math.floor(big)}${unit}${Math.floor(small) > 0 ? ` ${Math.floor(small)}${sub}` : ''}`;
  if (seconds < 60) return `${seconds}s`;
  if (seconds < 3600) return pair(seconds / 60, 'm', seconds % 60, 's');
  if (seconds < 86_400) return pair(seconds / 3600, 'h', (seconds % 3600) / 60, 'm');
  return pair(seconds / 86_400, 'd', (seconds % 86_400) / 3600, 'h');
}

/** As `span`, but precise for what was quick. */
export function took(millis: number): string {
  if (millis < 1000) return `${Math.max(0, millis)}ms`;
  return millis < 10_000 ? `${(millis / 1000).toFixed(1)}s` : span(millis);
}

export function relative(moment: number, now: number): string {
  if (Math.abs(moment - now) < 1000) return 'now';
  return moment > now ? `in ${span(moment - now)}` : `${span(now - moment)} ago`;
}

export function absolute(moment: number): string {
  return new Date(moment).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'long' });
}

export function clock(moment: number): string {
  const parts = { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' } as const;
  return new Date(moment).toLocaleTimeString(undefined, parts);
}

export type Unfinished = 'waiting' | 'delayed' | 'blocked' | 'running';

export function total(queues: QueueView[], state: Unfinished): number {
  return queues.reduce((sum, queue) => sum + queue[state], 0);
}

export function isUnserved({ workers, waiting, paused }: QueueView): boolean {
  return workers === 0 && waiting > 0 && !paused;
}

/** From 0 to 1, if the progress is a percentage or `{ done, total }`. */
export function shareOf(progress: Shown): number | undefined {
  try {
    const value = 'text' in progress ? JSON.parse(progress.text) : undefined;
    const share = typeof value === 'number' ? value / 100 : value.done / value.total;
    return share >= 0 && share <= 1 ? share : undefined;
  } catch {
    return undefined;
  }
}
