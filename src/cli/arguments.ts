import { redactUrl } from '../base/redact.js';

/** Carries the arguments to the copy that `--detach` starts, where `ps` cannot show them. */
export const DETACHED = 'BACKSHIFT_DETACHED';

const handedOver = process.env[DETACHED];
// A job that runs the command line must not take itself for that copy.
delete process.env[DETACHED];

export const isDetached = handedOver !== undefined;
export const givenArguments = handedOver
  ? (JSON.parse(handedOver) as string[])
  : process.argv.slice(2);

/** A URL that was typed in the wrong place comes back in the complaint about it. */
export function hideSecrets(text: string): string {
  let safe = text;
  for (const argument of givenArguments) {
    const url = /^(?:--?[\w-]+=)?([a-z][a-z\d+.-]*:\/\/.*[@?].*)$/is.exec(argument)?.[1];
    if (url === undefined) continue;
    // Taken for a path it loses a slash, and a long wrong value is cut short.
    for (const form of [url, url.replace(/\/+/g, '/'), url.slice(0, 80)]) {
      safe = safe.replaceAll(form, () => redactUrl(url));
    }
  }
  return safe;
}
