// No library at all: a durable queue, persistent messages, and an acknowledgement for each.
import { sharedDriver } from '../peers.mjs';

export async function open({ url, namespace: queue, concurrency }) {
  const connection = await sharedDriver('amqplib').connect(url, { noDelay: true });
  const channel = await connection.createConfirmChannel();
  await channel.assertQueue(queue, { durable: true });
  const waiting = async () => (await channel.checkQueue(queue)).messageCount;
  return {
    async addMany(list) {
      for (const args of list) {
        channel.sendToQueue(queue, Buffer.from(JSON.stringify(args)), { persistent: true });
      }
      await channel.waitForConfirms();
    },
    waiting,
    work(handler) {
      void channel.prefetch(concurrency);
      const consuming = channel.consume(queue, (message) => {
        handler(JSON.parse(message.content));
        channel.ack(message);
      });
      return {
        // The question follows the acknowledgements on the same channel.
        hasStored: async () => (await waiting()) === 0,
        stop: async () => channel.cancel((await consuming).consumerTag),
      };
    },
    close: () => connection.close(),
  };
}
