import { FORMAT_VERSION } from '../../store/contract/index.js';
import type { Session } from '../session.js';
import { note } from '../terminal/output.js';

export async function migrate(session: Session, flags: { print?: boolean }): Promise<void> {
  const { link } = (await session.open('ignore')).runtime;
  const { namespace, state } = link.context;
  const store = state ?? link.store;
  if (flags.print) {
    const statements = (await store.schema?.(namespace)) ?? [];
    if (statements.length === 0) note(`${store.label} has no tables to make.`);
    const lines = statements.flatMap((statement) => `${statement};`.split('\n'));
    return session.show(statements, lines);
  }
  // A store makes what it lacks on its first call.
  await link.call((connection) => connection.inspection.counts());
  await session.show(
    { store: store.label, namespace, format: FORMAT_VERSION },
    `The namespace ${namespace} in ${store.label} is ready, at format ${FORMAT_VERSION}.`,
  );
}
