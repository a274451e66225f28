// Uses a store that is down, closes twice, and must then exit by itself.
import { createApp } from 'backshift';

const app = createApp({ ...JSON.parse(process.env.PLACE), storeTimeout: '1s' });
const running = app.worker().run();
const enqueued = app.enqueue('task').catch((error) => console.log(error.code));
if (process.argv[2] === 'later') await enqueued;
await Promise.all([app.close(), app.close(), running]);
await app.close();
console.log('closed');
