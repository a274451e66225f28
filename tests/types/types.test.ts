import { expect, test } from 'vitest';
import { root, typeErrors } from '../support/compiler.js';

test('arguments and results are inferred from end to end', () => {
  expect(typeErrors([`${root}tests/types/inference.ts`])).toEqual([]);
});
