export interface Signalled {
  stop(options?: { grace: number }): unknown;
  killJobs(): void;
  pause(): void;
  resume(): void;
}

/** Under `npx` or `npm run` one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const ECHO = 100;

/** Gives a function that removes the handlers. Having one for USR1 keeps Node's inspector shut. */
export function obeySignals(worker: Signalled): () => void {
  let askedToStop = false;
  const stop = (): void => {
    void worker.stop(askedToStop ? { grace: 0 } : undefined);
    askedToStop = true;
  };
  let interruptedAt = -Infinity;
  const interrupt = (): void => {
    if (performance.now() - interruptedAt < ECHO) return;
    interruptedAt = performance.now();
    stop();
  };
  const handlers = Object.entries<() => void>({
    SIGQUIT: () => void worker.stop({ grace: Infinity }),
    SIGTERM: stop,
    SIGINT: interrupt,
    SIGUSR1: () => worker.killJobs(),
    SIGUSR2: () => worker.pause(),
    SIGCONT: () => worker.resume(),
  });
  for (const [signal, handler] of handlers) process.on(signal, handler);
  return () => {
    for (const [signal, handler] of handlers) process.off(signal, handler);
  };
}
