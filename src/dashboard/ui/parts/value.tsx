import type { ComponentChildren } from 'preact';
import type { Shown } from '../../shapes.js';
import { plural } from '../format.js';
import { Icon } from './icon.js';

const TOKEN = /"(?:[^"\\]+|\\.?)*"?\s*:?|\{\s*\}|\[\s*\]|[{}[\],]|[^\s"{}[\],]+/gs;
const DEEPEST = 40;

function Sealed() {
  return (
    <span class="sealed">
      <Icon name="locks" /> Encrypted
    </span>
  );
}

export function Glimpse({ of }: { of: Shown }) {
  return 'sealed' in of ? <Sealed /> : <code>{of.text + (of.omitted > 0 ? '…' : '')}</code>;
}

export function Value({ of }: { of: Shown }) {
  if ('sealed' in of) {
    return (
      <p class="pad">
        <Sealed />
      </p>
    );
  }
  if (of.text === '') return <p class="pad faint">None</p>;
  return (
    <>
      <pre>{of.omitted > 0 || isJson(of.text) ? indented(of.text) : of.text}</pre>
      {of.omitted > 0 && <p class="foot">{plural(of.omitted, 'more character')} not shown.</p>}
    </>
  );
}

/** Laid out token by token, because parsing would round large integers and refuse a cut text. */
function indented(json: string): ComponentChildren[] {
  let depth = 0;
  const line = (): string => `\n${'  '.repeat(Math.min(Math.max(depth, 0), DEEPEST))}`;
  return (json.match(TOKEN) ?? []).map((token) => {
    if (token === '{' || token === '[') depth++;
    if (token === '}' || token === ']') depth--;
    if (token === '{' || token === '[' || token === ',') return token + line();
    if (token === '}' || token === ']') return line() + token;
    if (/^".*"\s*:$/s.test(token)) return `${token} `;
    return <span class={token.startsWith('"') ? 'text' : 'literal'}>{token}</span>;
  });
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
