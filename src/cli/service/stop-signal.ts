/** Aborts on TERM, INT or QUIT. The same signal again ends the process at once. */
export function stopSignal(): AbortController {
  const stop = new AbortController();
  for (const name of ['SIGTERM', 'SIGINT', 'SIGQUIT']) process.once(name, () => stop.abort());
  return stop;
}
