import { createJiti } from 'jiti';

const jiti = createJiti(import.meta.url);

/** A module of the tests' own support code, which is TypeScript. */
export const support = (name) => jiti.import(`../tests/support/${name}.ts`);
