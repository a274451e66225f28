import { eachStore } from '../support/stores.js';
import { gate, until } from '../support/wait.js';

function defineSum(app) {
  return app.job('sum', {
    perform(n, { parents }) {
      if (n === 'fail') throw new Error('no');
      return parents.reduce((sum, { result }) => sum + (result ?? 0), n);
    },
  });
}

eachStore(({ test }) => {
  test.concurrent("a diamond gets its parents' results", async ({ app, work, expect }) => {
    const sum = defineSum(app);
    const a = await sum.enqueue(1);
    const [b, c] = await sum.enqueueMany([10, 100], { after: a });
    const d = await sum.enqueue(1000, { after: [b, c.id] });
    expect((await d.status()).state).toBe('blocked');
    work();
    expect(await d.result()).toBe(1112);
  });

  test.concurrent.for([
    ['fails', () => {}],
    ['is cancelled', (_, parent) => parent.cancel()],
    ['is removed', (app, { id }) => app.queue('default').remove({ id })],
  ])('one of three parents %s', async ([, end], { app, work, expect }) => {
    const sum = defineSum(app);
    const parents = await sum.enqueueMany([1, 'fail', 2]);
    const child = await sum.enqueue(0, { after: parents });
    const grandchild = await sum.enqueue(0, { after: child });
    const anyway = await sum.enqueue(0, { after: parents, onParentFailure: 'run' });
    await end(app, parents[1]);
    work();
    await expect(child.result()).rejects.toThrow(parents[1].id);
    await expect(grandchild.result()).rejects.toThrow(child.id);
    expect(await anyway.result()).toBe(3);
  });

  test.concurrent('an unknown or untracked parent is refused', async ({ app, expect }) => {
    const untracked = await app.job('blind', { keep: 0 }).enqueue();
    for (const id of ['nobody', untracked.id]) {
      const refusal = { code: 'JOB_NOT_FOUND', id };
      await expect(app.enqueue('child', 0, { after: id })).rejects.toMatchObject(refusal);
    }
    expect(await app.stats()).toMatchObject({ waiting: 1, blocked: 0 });
  });

  // DeferQ's dispatch, receipt and callbacks.
  test.concurrent("every caller's callback runs, whenever it came", async ({
    app,
    work,
    expect,
  }) => {
    const finish = gate();
    const shared = app.job('shared', { perform: () => finish.opened, cache: '1h' });
    const sum = defineSum(app);
    const attach = async (n) => sum.enqueue(n, { after: await shared.enqueue() });
    const [broken, early] = [await attach('fail'), await attach(1)];
    work();
    await until(async () => (await app.stats()).running === 1);
    const during = await attach(2);
    finish.open(10);
    await expect(broken.result()).rejects.toThrow('no');
    const tickets = [early, during, await attach(3)];
    expect(await Promise.all(tickets.map((ticket) => ticket.result()))).toEqual([11, 12, 13]);
  });
});
