/**
 * Opens the task's queue library, which alone is loaded. Each gives what its workloads need of:
 *
 *   add(args, { delay }), addMany(list), waiting(), close()
 *   work(handler), which gives { hasStored(count), stop() }
 *   workIsolated(onResult), the same with the handler in child processes
 */
export async function openQueue(task) {
  return (await import(`./${task.contender}.mjs`)).open(task);
}

/** The same for a cache: { fetch(key, loader), valueOf(answer), close() }. */
export async function openCache(task) {
  return (await import(`./${task.contender}.mjs`)).openCache(task);
}
