#!/usr/bin/env node
import { withoutInspector } from '../base/inspector.js';

void withoutInspector(() => import('./main.js')).then(({ main }) => main());
// The title takes the place of the arguments in `ps`, and they may hold a password.
process.title = 'backshift';
