#!/usr/bin/env node
// First of all, as without a handler Node would open its inspector.
process.on('SIGUSR1', () => {});
// The title takes the place of the arguments in `ps`, and they may hold a password.
process.title = 'backshift';

void import('./main.js').then(({ main }) => main());
