import { expect, test } from 'vitest';
import { QueuePicker } from '../../src/worker/queue-picker.js';

const pickerOfAll = () => new QueuePicker({ queues: ['*'], order: 'strict', weights: new Map() });

test('a queue that is heard of survives a list that was read before it existed', async () => {
  const picker = pickerOfAll();
  await picker.refresh(async () => {
    picker.notice('new');
    return ['old'];
  });
  expect(picker.next()).toEqual(['new', 'old']);
});

test('a queue that is gone is forgotten', async () => {
  const picker = pickerOfAll();
  picker.notice('gone');
  expect(await picker.refresh(async () => [])).toBe(false);
  expect(picker.next()).toEqual([]);
});
