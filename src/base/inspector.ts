/** A flag, or the script that an editor's debugger has Node load first. */
const ASKED_FOR = /--inspect(?!-p)|debug/i;

/**
 * Starts a program of ours, in which USR1 must not open Node's inspector. A listener prevents that, so
 * it is there before anything else loads. What a signal opened while Node itself started is closed.
 */
export async function withoutInspector<T>(load: () => Promise<T>): Promise<T> {
  process.on('SIGUSR1', () => {});
  closeInspector();
  const program = await load();
  // Node answers the signal a second time from the event loop, which loading may not have turned.
  await nextTurn();
  await nextTurn();
  closeInspector();
  return program;
}

const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

function closeInspector(): void {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS].join(' ');
  if (!process.features.inspector || ASKED_FOR.test(flags)) return;
  const inspector = process.getBuiltinModule('node:inspector');
  if (inspector.url() !== undefined) inspector.close();
}
