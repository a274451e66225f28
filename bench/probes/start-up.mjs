// From spawning Node with `args` until it has exited.
import { execFileSync } from 'node:child_process';
import { median } from '../statistics.mjs';

export default function startUp({ args, calls }) {
  const times = Array.from({ length: calls }, () => {
    const start = performance.now();
    execFileSync(process.execPath, args);
    return performance.now() - start;
  });
  return { latency: median(times) };
}
