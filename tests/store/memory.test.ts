import { describe, it } from 'vitest';
import { memory } from '../../src/store/memory/index.js';
import { storeConformance } from '../../src/testing/conformance/index.js';

describe('the memory store conforms', () => {
  storeConformance(memory, (name, run) =>
    it.concurrent(name, ({ expect }) => expect(run()).resolves.toBeUndefined()),
  );
});
