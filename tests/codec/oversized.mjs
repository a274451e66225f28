import { createCodec } from '../../dist/codec/codec.js';

const { encode, decode, canonical } = createCodec();
const grown = (seed, levels, wrap) => Array.from({ length: levels }).reduce(wrap, seed);
const chain = grown(new Date(0), 90, (inner) => [inner]);

for (const attempt of [
  () => encode(new Array(2 ** 32 - 1), 'a'),
  () =>
    encode(
      grown(0.123456789, 60, (half) => [half, half]),
      'a',
    ),
  () =>
    canonical(
      grown('leaf'.repeat(9), 60, (half) => ({ l: half, r: half })),
      'a',
    ),
  () => encode(Array(100_000).fill(chain), 'a'),
  () => encode('\0'.repeat(8_000_000), 'a'),
  () => encode(Buffer.alloc(100 * 2 ** 20), 'a'),
  () => encode(1n << 10_000_000n, 'a'),
  () =>
    encode(
      grown(null, 100_000, (next) => ({ next })),
      'a',
    ),
  () => decode('['.repeat(4_000_000) + ']'.repeat(4_000_000), 'a'),
  () => decode('9'.repeat(8_000_000), 'a'),
]) {
  try {
    attempt();
    console.log('accepted');
  } catch (error) {
    console.log(error.code);
  }
}
