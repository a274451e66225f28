// Compiled, never run: see types.test.ts.
import { backoff, createApp, type Job, type JobContext, type Ticket } from 'backshift';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

const app = createApp();

const report = app.job('report', {
  args: z.object({ year: z.string().transform(Number) }),
  retry: { delay: backoff.standard, when: (_error, { year }) => year > 2000 },
  unique: { key: ({ year }) => year.toFixed() },
  async perform({ year }, job) {
    expectTypeOf(year).toEqualTypeOf<number>();
    expectTypeOf(job).toEqualTypeOf<JobContext>();
    return { rows: [year] };
  },
});
expectTypeOf(report).toEqualTypeOf<Job<{ year: string }, { rows: number[] }>>();
expectTypeOf((await report.fetch({ year: '1' })).data).toEqualTypeOf<{ rows: number[] }>();
expectTypeOf(await report.enqueueMany([])).toEqualTypeOf<Ticket<{ rows: number[] }>[]>();
// @ts-expect-error: enqueue takes the schema's input
await report.enqueue({ year: 2026 });
// @ts-expect-error: the arguments are required
await report.enqueue();

const mail = app.job('mail', {
  perform: ({ to }: { to: string }) => to.length,
  exclusive: { key: (args) => expectTypeOf(args).toEqualTypeOf<{ to: string }>() },
  retry: { delay: backoff.exponential(), on: [TypeError, 'EBUSY', [RangeError, ['1s']]] },
  tearDown: (args) => expectTypeOf(args).toEqualTypeOf<{ to: string }>(),
});
expectTypeOf(await (await mail.enqueue({ to: 'a' })).result()).toEqualTypeOf<number>();
expectTypeOf((await (await mail.enqueue({ to: 'a' })).status())?.result).toEqualTypeOf<
  number | undefined
>();

const bare = app.job('bare', { perform() {} });
await bare.enqueue();
await bare.enqueue(undefined, { delay: '1s', after: [await bare.enqueue(), 'id'] });

const remote = app.job<{ id: number }, string>('remote', { queue: 'elsewhere' });
expectTypeOf(remote).toEqualTypeOf<Job<{ id: number }, string>>();
expectTypeOf(app.job('checked', { args: z.string() })).toEqualTypeOf<Job<string, unknown>>();

class Resize {
  static options = { queue: 'images', unique: { until: 'started' } };
  readonly factor: number;
  constructor(factor: number) {
    this.factor = factor;
  }
  async perform({ width }: { width: number }) {
    return width * this.factor;
  }
}
expectTypeOf(app.job('resize', Resize)).toEqualTypeOf<Job<{ width: number }, number>>();

class Parse {
  static options = { args: z.string().transform(Number) };
  perform = (n: number) => n > 0;
}
expectTypeOf(app.job('parse', Parse)).toEqualTypeOf<Job<string, boolean>>();

// @ts-expect-error: there is no such option
app.job('misspelt', { retries: 3 });

class Signup {
  email = '';
}
app.events.on(Signup, (event) => event.email === '' && event.stopPropagation());
app.events.on('failed', ({ error }) => expectTypeOf(error).toEqualTypeOf<Error>());
// @ts-expect-error: only two events can be cancelled
app.events.on('completed', (event) => event.cancel());

createApp({
  mappers: [
    {
      type: 'Signup',
      is: (value) => value instanceof Signup,
      toJSON: (signup: Signup) => signup.email,
      fromJSON: (email: string) => Object.assign(new Signup(), { email }),
    },
  ],
});
