import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Summary } from '../shapes.js';
import type { Params } from './api.js';

export interface Change {
  action: string;
  params: Params;
  /** What to say afterwards, given how many things changed. */
  done(count: number): string;
  /** Asked first. */
  confirm?: { title: string; detail: string; verb: string; danger?: boolean };
  /** Where to go afterwards. */
  next?: string;
}

export interface Surroundings {
  summary: Summary;
  dark: boolean;
  change(change: Change): Promise<void>;
}

export const Around = createContext<Surroundings | undefined>(undefined);

/** Pages are only drawn once the summary is there. */
export function useSurroundings(): Surroundings {
  return useContext(Around) as Surroundings;
}
