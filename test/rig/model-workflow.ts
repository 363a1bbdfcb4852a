import {
  defineTask,
  defineWorkflow,
  PermanentError,
  type AnyTask,
  type StepContext,
} from '@taskq/core';
import { RETRY_LIMIT, type Ledger } from './model-ledger.ts';
import type { Random } from './random.ts';

/** On SQS, a signal that cuts such a wait short leaves a message that arrives after a revival. */
const LONG_WAIT = 20_000;

/** What a workflow of the model does before its work. */
export interface WorkflowArgs {
  readonly n: number;
  /** How long its first step takes. Other things can happen during a turn only if that takes time. */
  readonly duration: number;
  readonly children: number;
  /** Its children are jobs, or else workflows. */
  readonly child: 'child' | 'inner';
  readonly detaches: boolean;
  /** Whether it has a child that waits for ever, and so is stranded unless it is cancelled. */
  readonly hasWatcher: boolean;
  readonly sleep: number;
  /** Of its wait for a signal. Undefined for none. */
  readonly timeout: number | undefined;
  readonly continues: boolean;
}

interface ChildArgs {
  readonly n: number;
  readonly item: number;
  /** For a detached child, what tells its parent's run from others. */
  readonly run: string | undefined;
}

export function randomArgs(random: Random, n: number): WorkflowArgs {
  return {
    n,
    duration: random.pick([0, 0, 800]),
    children: random.pick([0, 1, 3]),
    child: random.pick(['child', 'child', 'inner'] as const),
    detaches: random.chance(0.4),
    hasWatcher: random.chance(0.25),
    sleep: random.pick([0, 10, 3000]),
    timeout: random.pick([0, 500, LONG_WAIT, LONG_WAIT, undefined, undefined]),
    continues: random.chance(0.2),
  };
}

/** The workflow and its children. Its last step is `work`, which the ledger holds to all rules for a job. */
export function modelWorkflow(
  ledger: Ledger,
  pass: (time: number, signal: AbortSignal) => Promise<unknown>,
  work: (n: number, step: StepContext) => Promise<void>,
): AnyTask[] {
  // Each run gives a new value, so one that ran again after it was saved would show.
  const answer = ({ n, item, run }: ChildArgs, id: string): number => {
    if (item !== 1 && run !== undefined) ledger.ranDetached(`${run} child ${item}`, id);
    if (item === 1 && ledger.isTroubled(n, 'child')) throw new PermanentError('Planned');
    return ledger.newValue();
  };
  const child = defineTask({
    name: 'child',
    handler: (args: ChildArgs, { id }) => answer(args, id),
  });
  // The last detached one is still under way when its parent is retried.
  const inner = defineWorkflow({
    name: 'inner',
    run: (args: ChildArgs, flow) =>
      flow
        .sleep(args.item === 2 && args.run ? LONG_WAIT : 300 * args.item)
        .then(() => flow.step('answer', () => answer(args, flow.id))),
  });
  const watcher = defineWorkflow({ name: 'watcher', run: (_, flow) => flow.waitFor('never') });
  const workflow = defineWorkflow({
    name: 'flow',
    retryLimit: RETRY_LIMIT,
    minBackoff: 200,
    async run(args: WorkflowArgs, flow) {
      const { n, duration, children, sleep, timeout, continues } = args;
      ledger.began(n);
      if (ledger.isTroubled(n, 'deploy')) throw new Error('Planned');
      // A replay does not see this progress, and must still clear it at the end.
      const first = async ({ signal, key }: StepContext): Promise<[string, number]> => {
        void flow.progress(n);
        if (duration > 0) await pass(duration, signal);
        return [key, ledger.newValue()];
      };
      // The key changes with `continueAsNew` and a restart, after which all outcomes are new.
      const [run, value] = await flow.step('first', first);
      const saw = (name: string, outcome: unknown): void => ledger.saw(`${run} ${name}`, outcome);
      saw('step', value);
      if (ledger.isTroubled(n, 'code')) throw new Error('Planned');
      if (args.hasWatcher) void flow.call('watcher');
      const items = Array.from({ length: children }, (_, item) => ({
        n,
        item,
        run: args.detaches ? run : undefined,
      }));
      const calls = flow.callMany(args.child, items, { detach: args.detaches });
      saw('race', await Promise.race([calls, flow.sleep(sleep)]));
      if (continues) return flow.continueAsNew({ ...args, continues: false });
      saw('children', await calls);
      saw('signal', await flow.waitFor('go', { timeout }));
      // The ledger takes the start of the work for that of its turn.
      if (duration > 0) await flow.sleep(1, { name: 'turn' });
      await flow.step('work', (step) => work(n, step));
      if (ledger.isRevived(n)) await flow.sleep(LONG_WAIT, { name: 'outlast' });
      ledger.finished(n);
    },
  });
  return [workflow, child, inner, watcher];
}
