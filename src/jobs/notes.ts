/** What the core writes in a job's `meta`. The keys are part of the stored format. */
export interface Notes {
  /** From `beforeEnqueue` listeners. */
  headers?: Record<string, string>;
  /** Attempts that did not count against the retry limit. */
  free?: number;
  /** Milliseconds spent waiting for a worker that has the handler. */
  unknownFor?: number;
  /** The latest failed attempts, oldest first. */
  failures?: { attempt: number; at: number; name: string; message: string }[];
}

/** Notes are a convenience: damaged ones must not stop their job. */
export function readNotes(meta: string | undefined): Notes {
  if (meta === undefined) return {};
  try {
    const notes: unknown = JSON.parse(meta);
    return typeof notes === 'object' && notes !== null ? notes : {};
  } catch {
    return {};
  }
}
