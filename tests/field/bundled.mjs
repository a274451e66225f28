import { createApp } from 'backshift';

const app = createApp(JSON.parse(process.env.PLACE));
const double = app.job('double', { perform: (n) => n * 2 });

async function main() {
  const ticket = await double.enqueue(21);
  await app.worker({ untilEmpty: true, lease: '5s' }).run();
  console.log('result', await ticket.result());
  await app.worker({ isolate: true, module: process.argv[1] }).run();
}

void main()
  .catch((error) => console.log(error.message))
  .finally(() => app.close());
