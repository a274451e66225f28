import { createApp } from 'backshift';

const app = createApp({ store: 'inline:' });
const say = app.job('say', { perform: (text) => void process.stdout.write(`${text}\n`) });
await say.enqueue('later', { delay: 200 });
await say.enqueue('now');
await (await say.enqueue('never', { delay: '1d' })).cancel();
