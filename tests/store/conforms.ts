import { it } from 'vitest';
import { storeConformance } from '../../src/testing/conformance/index.js';

/** Declares the conformance suite for a store. */
export function conforms(makeStore) {
  storeConformance(makeStore, (name, run) =>
    it.concurrent(name, ({ expect }) => expect(run()).resolves.toBeUndefined()),
  );
}
