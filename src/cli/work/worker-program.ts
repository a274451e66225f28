/** The program of a worker process under the supervisor. */
import { withoutInspector } from '../../base/inspector.js';

void withoutInspector(() => import('./supervised.js')).then(({ obeySupervisor }) =>
  obeySupervisor(),
);
