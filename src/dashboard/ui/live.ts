import { createContext } from 'preact';
import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import { get, type Params, type Trouble, toSearch } from './api.js';

/** `epoch` goes up after each change, which makes every view load again. */
export const Beat = createContext({ live: true, epoch: 0 });

export interface Reading<T> {
  /** The last good answer, which outlasts trouble. */
  data?: T;
  trouble?: Trouble;
}

interface Pace<T> {
  /** Milliseconds between loads, given the last answer. `Infinity` holds the view still. */
  every?(data: T | undefined): number;
}

/** Loads a view, and keeps it current while the page is live and in sight. */
export function useView<T>(name: string, params?: Params, pace: Pace<T> = {}): Reading<T> {
  const view = name + toSearch(params);
  const { live, epoch } = useContext(Beat);
  const [reading, setReading] = useState<Reading<T> & { view: string }>({ view });
  const latest = useRef({ live, pace });
  latest.current = { live, pace };

  useEffect(() => {
    const controller = new AbortController();
    let data: T | undefined;
    let loadedAt = Infinity;
    let rest = 0;
    const load = async (): Promise<void> => {
      const began = performance.now();
      let trouble: Trouble | undefined;
      loadedAt = Infinity;
      try {
        data = await get<T>(view, controller.signal);
      } catch (error) {
        trouble = error as Trouble;
      }
      if (controller.signal.aborted) return;
      loadedAt = performance.now();
      // What was costly to answer is asked for less often.
      rest = Math.min(5 * (loadedAt - began), 5000);
      const isGone = trouble?.status === 404;
      setReading((before) => {
        const kept = data ?? (before.view === view ? before.data : undefined);
        return { view, trouble, data: isGone ? undefined : kept };
      });
    };
    const timer = setInterval(() => {
      const { live, pace } = latest.current;
      const wait = Math.max(pace.every?.(data) ?? 2000, rest);
      if (live && !document.hidden && performance.now() - loadedAt >= wait) void load();
    }, 200);
    void load();
    return () => {
      controller.abort();
      clearInterval(timer);
    };
  }, [view, epoch]);

  return reading.view === view ? reading : {};
}
