/** Reads the live heap halfway through `count` steps and at the last. Flat memory gives a growth of 1. */
export function watchHeap(count) {
  const sizes = [];
  return {
    at(step) {
      if (step !== Math.ceil(count / 2) && step !== count) return;
      globalThis.gc();
      const { heapUsed, external } = process.memoryUsage();
      sizes.push((heapUsed + external) / 2 ** 20);
    },
    figures: () => ({
      heap: sizes[1],
      heapGrowth: sizes[1] / sizes[0],
      resident: process.resourceUsage().maxRSS / 1024,
    }),
  };
}
