import { defineTask, defineWorkflow, type AnyTask, type StepContext } from '@taskq/core';
import { RETRY_LIMIT, type Ledger } from './model-ledger.ts';

/** What a workflow of the model does before its work. */
export interface WorkflowPlan {
  readonly children: number;
  readonly sleep: number;
  /** Of its wait for a signal. Undefined for none. */
  readonly timeout: number | undefined;
  readonly continues: boolean;
}

export interface WorkflowArgs extends WorkflowPlan {
  readonly n: number;
}

/** The workflow and its child. Its last step is `work`, which the ledger holds to all rules for a job. */
export function modelWorkflow(
  ledger: Ledger,
  work: (n: number, step: StepContext) => Promise<void>,
): AnyTask[] {
  // Both give a new value on each run, so one that ran again after it was saved would show.
  const child = defineTask({ name: 'child', handler: () => ledger.newValue() });
  const workflow = defineWorkflow({
    name: 'flow',
    retryLimit: RETRY_LIMIT,
    minBackoff: 200,
    async run(args: WorkflowArgs, flow) {
      const { n, children, sleep, timeout, continues } = args;
      const saw = (name: string, value: unknown): void =>
        ledger.saw(`${flow.id} ${String(continues)} ${name}`, value);
      // A replay does not see this progress, and must still clear it at the end.
      const first = (): unknown => (void flow.progress(n), ledger.newValue());
      saw('step', await flow.step('first', first));
      const calls = flow.callMany(child, new Array<undefined>(children).fill(undefined));
      saw('race', await Promise.race([calls, flow.sleep(sleep)]));
      if (continues) return flow.continueAsNew({ ...args, continues: false });
      saw('children', await calls);
      saw('signal', await flow.waitFor('go', { timeout }));
      return flow.step('work', (step) => work(n, step));
    },
  });
  return [workflow, child];
}
