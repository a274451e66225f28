/** A URL that is safe to print. It works on text, as a malformed URL holds a password just as well. */
export function redactUrl(url: string): string {
  if (/^sqlite:/i.test(url)) return url;
  const scheme = /^[a-z][a-z\d+.-]*:(\/\/)?/i.exec(url)?.[0] ?? '';
  const rest = url.slice(scheme.length);
  const at = rest.lastIndexOf('@');
  const query = rest.search(/[?#]/);
  // The @ may end a password that holds a ?, or lie inside a password that is in the query.
  if (query !== -1 && query < at) return `${scheme}***`;
  const place = rest.slice(at + 1, query === -1 ? undefined : query);
  return at === -1 ? scheme + place : `${scheme}***@${place}`;
}
