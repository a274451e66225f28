/**
 * Cuts valid JSON into its parts and leaves their text as it is, where parsing would round a large
 * integer, turn `1.0` into `1` and reorder keys.
 */

export interface Part {
  /** Absent in an array. */
  key?: string;
  text: string;
  /** Where `text` starts in the whole. */
  start: number;
}

/** The members of an object, or the elements of an array. */
export function partsOf(json: string): Part[] {
  const parts: Part[] = [];
  let [from, depth] = [0, 0];
  let key: string | undefined;
  const close = (end: number): void => {
    const padded = json.slice(from, end);
    const text = padded.trim();
    if (text) parts.push({ key, text, start: end - padded.trimStart().length });
    from = end + 1;
  };
  walk(json, (char, at) => {
    if (char === '{' || char === '[') {
      if (++depth === 1) from = at + 1;
    } else if (char === '}' || char === ']') {
      if (--depth === 0) close(at);
    } else if (depth === 1 && char === ',') {
      close(at);
    } else if (depth === 1) {
      key = JSON.parse(json.slice(from, at)) as string;
      from = at + 1;
    }
  });
  return parts;
}

/** As for a parser, the last of several equal keys counts. */
export function memberOf(json: string, key: string): Part | undefined {
  return partsOf(json).findLast((part) => part.key === key);
}

export function depthOf(json: string): number {
  let [depth, deepest] = [0, 0];
  walk(json, (char) => {
    if (char === '{' || char === '[') deepest = Math.max(deepest, ++depth);
    else if (char === '}' || char === ']') depth--;
  });
  return deepest;
}

/** Visits the punctuation that lies outside strings. */
function walk(json: string, visit: (char: string, at: number) => void): void {
  const marks = /["{}[\],:]/g;
  for (let mark = marks.exec(json); mark; mark = marks.exec(json)) {
    if (mark[0] === '"') marks.lastIndex = endOfString(json, mark.index) + 1;
    else visit(mark[0], mark.index);
  }
}

function endOfString(json: string, start: number): number {
  for (let end = json.indexOf('"', start + 1); end !== -1; end = json.indexOf('"', end + 1)) {
    let slashes = 0;
    while (json[end - 1 - slashes] === '\\') slashes++;
    if (slashes % 2 === 0) return end;
  }
  return json.length;
}
