import { describe, expect, it } from 'vitest';
import { EventQueue, NEVER } from '../../emulator/bus/event-queue.js';

function queueOf(...names) {
  const queue = new EventQueue();
  const fired = [];
  const events = names.map((name) => queue.add((cycle) => fired.push(`${name}@${cycle}`)));
  return { queue, fired, events };
}

describe('the event queue', () => {
  it('fires what is due by cycle, and within a cycle in the order of adding', () => {
    const { queue, fired, events } = queueOf('a', 'b', 'c', 'd');
    for (const [event, cycle] of [
      [3, 21],
      [2, 20],
      [0, 20],
      [1, 5],
    ])
      events[event].scheduleAt(cycle);
    queue.runUntil(4);
    expect([fired, queue.nextAt]).toEqual([[], 5]);
    queue.runUntil(20);
    expect([fired, queue.nextAt]).toEqual([['b@5', 'a@20', 'c@20'], 21]);
  });

  it('moves and cancels an event', () => {
    const { queue, fired, events } = queueOf('moved', 'cancelled');
    for (const event of events) event.scheduleAt(10);
    events[0].scheduleAt(30);
    events[1].scheduleAt(NEVER);
    expect(queue.nextAt).toBe(30);
    queue.runUntil(100);
    expect([fired, queue.nextAt]).toEqual([['moved@30'], NEVER]);
  });

  it('keeps an event that repeats in step with the others', () => {
    const { queue, fired, events } = queueOf('once');
    const tick = queue.add((cycle) => {
      fired.push(`tick@${cycle}`);
      tick.scheduleAt(cycle + 10);
    });
    tick.scheduleAt(10);
    events[0].scheduleAt(25);
    queue.runUntil(39);
    expect(fired).toEqual(['tick@10', 'tick@20', 'once@25', 'tick@30']);
  });

  it('fires nothing after an event that has thrown', () => {
    const { queue, fired, events } = queueOf('later');
    const faulty = queue.add(() => {
      throw new Error('first');
    });
    faulty.scheduleAt(1);
    events[0].scheduleAt(2);
    expect(() => queue.runUntil(10)).toThrow('first');
    queue.runUntil(10);
    expect(fired).toEqual([]);
  });
});
