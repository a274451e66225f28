// Loaded into every process and thread of an example. It connects only to the loopback ports in
// TEST_PORTS and to its own, and whichever port it asks for, it listens on a free one of loopback,
// which it notes in the file `port`.
const { writeFileSync, writeSync } = require('node:fs');
const { Server, Socket } = require('node:net');

const allowed = new Set(process.env.TEST_PORTS.split(','));
const { connect } = Socket.prototype;
const { listen } = Server.prototype;

Socket.prototype.connect = function (...args) {
  const [first, second] = args.flat();
  const { host, port, path } = typeof first === 'object' ? first : { port: first, host: second };
  if (!path && host === '127.0.0.1' && allowed.has(String(port))) return connect.apply(this, args);
  // Not an error, which a client would take for an outage and outlast.
  writeSync(2, `The example may not connect to ${path ?? `${host}:${port}`}.\n`);
  process.exit(1);
};

Server.prototype.listen = function (...args) {
  this.prependOnceListener('listening', () => {
    const port = String(this.address().port);
    allowed.add(port);
    writeFileSync('port', port);
  });
  return listen.call(this, 0, '127.0.0.1', ...args.filter((arg) => typeof arg === 'function'));
};
