let runs = 0;

/** Says how often it has run in this process, so that the parent can tell if any job ran twice. */
export function isolatedHandler({ n }) {
  return [n, process.pid, ++runs];
}
