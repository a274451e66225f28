import { expect } from 'vitest';
import { LIFE_CYCLE_NAMES } from '../../src/events/life-cycle.js';
import { testOn } from '../support/stores.js';
import { until } from '../support/wait.js';

const test = testOn('memory');

class Signup {
  constructor(email) {
    this.email = email;
  }
}
class PaidSignup extends Signup {}

const thrower = (message) => () => {
  throw new Error(message);
};

function record(app) {
  const heard = [];
  for (const name of LIFE_CYCLE_NAMES) app.events.on(name, () => heard.push(name));
  return heard;
}

test('the life cycle comes in its documented order', async ({ app }) => {
  const heard = record(app);
  const job = app.job('twice', {
    perform(_, { attempt }) {
      heard.push('perform');
      if (attempt === 1) throw new Error('once');
    },
    setUp: () => heard.push('setUp'),
    tearDown: () => heard.push('tearDown'),
    retry: true,
  });
  await job.enqueue();
  await app.worker({ untilEmpty: true }).run();
  const run = 'beforePerform setUp perform tearDown';
  expect(heard.join(' ')).toBe(
    `beforeEnqueue afterEnqueue workerStart ${run} attemptFailed retry ` +
      `${run} afterPerform completed workerStop`,
  );
});

test('a delayed job that fails for good', async ({ app, work }) => {
  const heard = record(app);
  const failures = [];
  app.events.on('failed', (event) => failures.push(event));
  const { id } = await app.job('doomed', { perform: thrower('no') }).enqueue([1], { delay: 20 });
  const worker = work();
  await until(() => failures.length > 0);
  expect(heard).toEqual(expect.arrayContaining(['afterSchedule', 'delayedEnqueue']));
  expect(heard.slice(-2)).toEqual(['attemptFailed', 'failed']);
  expect(failures[0]).toMatchObject({
    job: { id, name: 'doomed', queue: 'default', args: [1], attempt: 1 },
    worker: { id: worker.id },
    error: { message: 'no' },
  });
});

test.for(['beforeEnqueue', 'beforePerform'])('cancel() in %s', async (name, { app, work }) => {
  const ran = [];
  const job = app.job('note', { perform: (word) => ran.push(word) });
  app.events.on(name, (event) => event.job.args === 'bad' && event.cancel());
  work();
  const [bad, good] = await job.enqueueMany(['bad', 'good']);
  await good.result();
  await expect(bad.result()).rejects.toMatchObject({ code: 'JOB_CANCELLED' });
  expect((await bad.status()).state).toBe('cancelled');
  expect(ran).toEqual(['good']);
});

test('a throw in beforeEnqueue rejects the enqueue', async ({ app }) => {
  app.events.on('beforeEnqueue', thrower('not today'));
  await expect(app.enqueue('a')).rejects.toThrow('not today');
  expect((await app.stats()).waiting).toBe(0);
});

test.for(['beforePerform', 'afterPerform'])('a throw in %s fails', async (name, { app, work }) => {
  app.events.on(name, thrower('listener'));
  work();
  const ticket = await app.job('fine', { perform() {} }).enqueue();
  await expect(ticket.result()).rejects.toThrow(/listener/);
});

test('a throw anywhere else is reported, and harms nothing', async ({ app }) => {
  const reported = [];
  const names = ['afterEnqueue', 'workerStart', 'completed', 'workerStop'];
  for (const name of [...names, 'error']) app.events.on(name, thrower(name));
  app.events.on('error', ({ error }) => reported.push(error.message));
  const ticket = await app.job('fine', { perform: () => 1 }).enqueue();
  await app.worker({ untilEmpty: true }).run();
  expect(await ticket.result()).toBe(1);
  await expect.poll(() => reported).toEqual(names);
});

test('headers travel from beforeEnqueue to the run', async ({ app, work }) => {
  app.events.on('beforeEnqueue', ({ headers }) => Object.assign(headers, { tenant: 'acme' }));
  work();
  const job = app.job('who', { perform: (_, { headers }) => headers.tenant });
  expect(await (await job.enqueue()).result()).toBe('acme');
});

test('middleware wraps a run, outermost first', async ({ app, work }) => {
  const steps = [];
  app.use(async (job, next) => {
    steps.push(`before ${job.args}`);
    await next();
    steps.push('after');
  });
  app.use(async (_, next) => `${await next()}!`);
  app.use((_, next) => void next());
  work();
  const job = app.job('slow', { perform: () => new Promise((r) => setTimeout(r, 5, 'done')) });
  expect(await (await job.enqueue('x')).result()).toBe('done!');
  expect(steps).toEqual(['before x', 'after']);
});

test('listeners go by priority, then as added, and hear subclasses', async ({ app }) => {
  const heard = [];
  const hear = (word) => async () => heard.push(word);
  const dropped = hear('dropped');
  app.events.on(Signup, hear('a'));
  app.events.once(PaidSignup, hear('once'));
  app.events.on(Signup, hear('first'), { priority: 5 });
  app.events.on(Signup, hear('removed'))();
  app.events.on(Signup, dropped);
  app.events.off(Signup, dropped);
  app.events.addProvider({ listenersFor: (event) => [hear(`provided ${event.email}`)] });
  await app.events.dispatch(new PaidSignup('x'));
  await app.events.dispatch(new PaidSignup('y'));
  expect(heard).toEqual(['first', 'a', 'once', 'provided x', 'first', 'a', 'provided y']);
});

test('dispatch stops when told to, or at a throw; notify goes on', async ({ app }) => {
  const heard = [];
  const errors = [];
  const broken = (event) => (event.email === 'stop' ? event.stopPropagation() : thrower('no')());
  app.events.on(Signup, broken);
  app.events.on(Signup, (event) => heard.push(event.email));
  app.events.on('error', (trouble) => errors.push(trouble));

  expect(await app.events.dispatch(new Signup('stop'))).toEqual(new Signup('stop'));
  const event = new Signup('throw');
  await expect(app.events.dispatch(event)).rejects.toThrow('no');
  await expect
    .poll(() => errors)
    .toMatchObject([{ event, listener: broken, cause: { message: 'no' } }]);
  await expect(app.events.notify(new Signup('all'))).rejects.toBeInstanceOf(AggregateError);
  expect(heard).toEqual(['all']);
});

test('a worker dispatches a deferred event', async ({ newApp, work }) => {
  class Midnight {}
  class Noon {}
  const is = (value) => value instanceof Signup;
  const signup = { type: 'Signup', is, toJSON: (e) => e.email, fromJSON: (e) => new Signup(e) };
  const [web, background] = [1, 2].map(() => newApp({ mappers: [signup, Noon] }));
  const heard = [];
  for (const Class of [Signup, Midnight, Noon]) background.events.on(Class, (e) => heard.push(e));
  work({}, background);
  const events = [new Signup('a@example.com'), new Midnight(), new Noon()];
  for (const event of events) await (await web.events.defer(event)).result();
  expect(heard).toStrictEqual(events);
  await expect(newApp().events.defer(new Signup('b'))).rejects.toThrow(/no mapper/);
});

test("every line that a job logs has the job's id", async ({ app, work, logs }) => {
  work();
  const ticket = await app.job('talk', { perform: (_, job) => job.log.info('hello') }).enqueue();
  await ticket.result();
  expect(logs).toContainEqual({ level: 'info', message: 'hello', jobId: ticket.id, job: 'talk' });
});
