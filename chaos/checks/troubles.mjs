/** Whatever the fault, all that a caller may be told is that the store is unavailable. */
export function* troubles({ all }) {
  for (const { process, code, signal } of all('crash'))
    yield `${process} died of ${signal ?? code}.`;
  for (const { process } of all('hang')) yield `${process} did not end by itself.`;
  for (const { by, code, message } of all('error')) {
    if (code !== 'STORE_UNAVAILABLE') yield `${by} met ${code}: ${message}`;
  }
}
