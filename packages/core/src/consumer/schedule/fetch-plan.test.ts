import { expect, it } from 'vitest';
import { FetchPlan } from './fetch-plan.ts';

it('stops looking ahead once a message has waited in vain for its turn, until the next fetch', () => {
  const plan = new FetchPlan({ workers: { free: 0, canGrow: false }, shared: true }, 100);
  const stock = { usableWorkers: 0, opensAt: 0, eligible: 1, have: 1 };
  plan.surplusSince(stock, 0);
  expect(plan.target(stock, 0)).toBe(1);
  plan.surplusSince(stock, 5000);
  expect(plan.target(stock, 5000)).toBe(0);
  // What that fetch brought may be blocked, and then only a look further keeps the queue's turn.
  plan.noteFetch(1, 6000);
  expect(plan.target(stock, 6000)).toBe(1);
});
