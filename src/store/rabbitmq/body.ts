import { isUtf8 } from 'node:buffer';

/** Another program's message may be no text. As base64 it reaches the failed list whole. */
export function bodyOf(content: Buffer): string {
  return isUtf8(content) ? content.toString() : `base64:${content.toString('base64')}`;
}
