import { describe, it } from 'vitest';
import { memory } from '../../src/store/memory/index.js';
import { storeConformance } from '../../src/testing/conformance/index.js';
import { checkAgainstMemory } from './model/against-memory.js';

describe('the memory store conforms', () => {
  storeConformance(memory, (name, run) =>
    it.concurrent(name, ({ expect }) => expect(run()).resolves.toBeUndefined()),
  );
});

it('keeps the invariants under random commands', async ({ expect }) => {
  expect(await checkAgainstMemory(memory, { runs: 60 })).toBeGreaterThan(600);
});
