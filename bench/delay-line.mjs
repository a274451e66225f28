import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** Stands before the server at `url` and holds back each request, so a round trip gains `millis`. */
export async function startDelayLine(url, millis) {
  const address = new URL(url);
  const target = { host: address.hostname, port: Number(address.port), noDelay: true };
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect(target);
    // Timers of equal length fire in the order in which they were set.
    client.on('data', (chunk) => setTimeout(() => upstream.write(chunk), millis));
    client.on('close', () => setTimeout(() => upstream.destroySoon(), millis));
    upstream.pipe(client);
    for (const socket of [client, upstream]) socket.on('error', () => client.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  address.port = server.address().port;
  return { url: address.href, stop: () => once(server.close(), 'close') };
}
