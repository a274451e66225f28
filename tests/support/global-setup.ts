import { compile } from '../../scripts/compile.mjs';

export default async function setup() {
  await compile();
}
