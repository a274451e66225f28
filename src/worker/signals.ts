interface Signalled {
  stop(options?: { grace: number }): Promise<void>;
  killJobs(): void;
  pause(): void;
  resume(): void;
}

/** Gives a function that removes the handlers. Having one for USR1 keeps Node's inspector shut. */
export function obeySignals(worker: Signalled): () => void {
  let askedToStop = false;
  const stop = (): void => {
    void worker.stop(askedToStop ? { grace: 0 } : undefined);
    askedToStop = true;
  };
  const handlers = Object.entries<() => void>({
    SIGQUIT: () => void worker.stop({ grace: Infinity }),
    SIGTERM: stop,
    SIGINT: stop,
    SIGUSR1: () => worker.killJobs(),
    SIGUSR2: () => worker.pause(),
    SIGCONT: () => worker.resume(),
  });
  for (const [signal, handler] of handlers) process.on(signal, handler);
  return () => {
    for (const [signal, handler] of handlers) process.off(signal, handler);
  };
}
