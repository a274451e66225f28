import { createHash } from 'node:crypto';
import { toCallback } from '../base/options.js';
import type { Codec, Limits } from '../codec/codec.js';
import { toName } from './names.js';

export interface KeyOptions<Args = unknown> {
  /** What makes two jobs the same, in place of their arguments: a constant, or a function of them. */
  key?: string | ((args: Args) => unknown);
  /** Stands in for the job's name, so that several jobs share keys. */
  scope?: string;
}

export type KeyMaker = (args: unknown) => string;

export interface KeyContext {
  name: string;
  codec: Codec;
  limits: Limits;
}

/** Keys are stored, so this must never change. The scope leads for the sake of people who look. */
export function fingerprint(scope: string, part: unknown, codec: Codec): string {
  const text = JSON.stringify(scope) + codec.canonical(part, 'key');
  return `${scope}:${createHash('sha256').update(text).digest('hex')}`;
}

export function keyMaker(options: KeyOptions, what: string, context: KeyContext): KeyMaker {
  const { codec, limits, name } = context;
  const { key } = options;
  const scope = toName(options.scope ?? name, `${what}.scope`, limits);
  if (typeof key === 'string') {
    const constant = fingerprint(scope, key, codec);
    return () => constant;
  }
  toCallback(key, `${what}.key`);
  return (args) => fingerprint(scope, key ? key(args) : args, codec);
}
