/** The program of a child process that runs isolated jobs. */
import { withoutInspector } from '../base/inspector.js';

void withoutInspector(() => import('./isolated.js')).then(({ obeyWorker }) => obeyWorker());
