import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A TCP proxy in front of a server of the test's own, to break connections as networks do. */
export async function startProxy(targetPort) {
  const links = new Set<{ sockets; silent: boolean; deaf: boolean }>();
  let down = false;
  const server = createServer({ noDelay: true }, (client) => {
    if (down) return client.resetAndDestroy();
    const target = connect({ port: targetPort, host: '127.0.0.1', noDelay: true });
    const link = { sockets: [client, target], silent: false, deaf: false };
    links.add(link);
    client.on('data', (chunk) => link.silent || target.write(chunk));
    target.on('data', (chunk) => link.silent || link.deaf || client.write(chunk));
    for (const socket of link.sockets) {
      socket.on('error', () => {});
      socket.on('close', () => {
        links.delete(link);
        for (const other of link.sockets) other.destroySoon();
      });
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const proxy = {
    port: server.address().port,
    /** Breaks every open connection. */
    reset() {
      for (const link of links) for (const socket of link.sockets) socket.destroy();
    },
    /** Open connections stay open and carry nothing. New ones work. */
    silence() {
      for (const link of links) link.silent = true;
    },
    /** On open connections, requests arrive but replies are lost. */
    loseReplies() {
      for (const link of links) link.deaf = true;
    },
    down() {
      down = true;
      proxy.reset();
    },
    up() {
      down = false;
    },
    async stop() {
      proxy.down();
      await once(server.close(), 'close');
    },
  };
  return proxy;
}
