import { AsyncLocalStorage } from 'node:async_hooks';
import { packValue } from '../codec/args.ts';
import { digest } from '../codec/digest.ts';
import type { Envelope } from '../codec/envelope.ts';
import { isObject } from '../codec/field-tests.ts';
import { quote, TaskqError, toError } from '../model/errors.ts';
import type { Flow } from '../model/flow.ts';
import { markPermanent } from '../model/handler-errors.ts';
import { addChecks } from '../model/options/add.ts';
import { boolean, callback, checkOptions, instant, mustBe } from '../model/options/check.ts';
import { duration } from '../model/options/duration.ts';
import { identifier } from '../model/options/names.ts';
import { commonTaskChecks, definitionOf } from '../model/task.ts';
import { unawaited } from '../util/async.ts';
import type { CallRequest, StepRequest } from './operation.ts';
import type { Replay } from './replay.ts';

/** Is set while the function of a step runs, and in all that this function starts. */
export const currentStep: AsyncLocalStorage<{ readonly replay: Replay; readonly name: string }> =
  new AsyncLocalStorage();

export interface FlowParts {
  readonly replay: Replay;
  readonly envelope: Pick<Envelope, 'id' | 'meta'>;
  readonly queue: string;
  /** Checks the `queue` option of a call, and gives the name. */
  readonly queueName: (queue: unknown, label: string) => string;
  readonly report: (error: Error) => void;
}

const { retryLimit, minBackoff, maxBackoff, backoff, timeout } = commonTaskChecks;
const STEP_CHECKS = { retryLimit, minBackoff, maxBackoff, backoff, timeout };
const { once, id, transaction, ...CHILD_CHECKS } = addChecks;
const CALL_HINTS = {
  once: 'A call cannot have "once", since a duplicate would give it no result.',
  id: 'A call cannot have an "id", since the workflow names its children. Use "name" to tell calls apart.',
  transaction: 'A call cannot have "transaction". Add the job inside a step instead.',
};

/** The `flow` that a workflow's code gets. It checks each request, and passes it to the replay. */
export function createFlow(parts: FlowParts): Flow {
  const { replay, envelope, report } = parts;
  const stepAround = (): string | undefined => {
    const step = currentStep.getStore();
    return step?.replay === replay ? step.name : undefined;
  };
  const method =
    <Args extends unknown[]>(name: string, ask: (...args: Args) => Promise<unknown>) =>
    (...args: Args): Promise<never> => {
      try {
        const step = stepAround();
        if (step !== undefined) throw insideStep(name, step);
        return ask(...args) as Promise<never>;
      } catch (thrown) {
        const error = toError(thrown);
        // Nobody needs to await a detached call, whose child must not go missing unnoticed.
        if (isObject(args[2]) && args[2].detach === true) report(error);
        // The code may await it only after a suspension, and the process must not crash meanwhile.
        return unawaited(Promise.reject(error));
      }
    };

  return {
    id: envelope.id,
    headers: Object.freeze({ ...envelope.meta.headers }),

    progress(value) {
      const packed = packValue(value, 'progress');
      replay.hasProgress = true;
      if (stepAround() !== undefined) return replay.host.progress(value);
      // Only the last value of a replay is published, and the code must not wait for I/O here.
      replay.progress = packed;
      return Promise.resolve();
    },

    step: method('step', (name: unknown, work: unknown, options?: unknown) =>
      replay.ask({
        kind: 'step',
        name: identifier(name, 'flow.step: the name'),
        work: callback<StepRequest['work']>()(work, 'flow.step: the second argument'),
        options: checkOptions('flow.step', options, STEP_CHECKS),
      }),
    ),

    call: method('call', (task: unknown, args?: unknown, options?: unknown) =>
      replay.ask(callRequest(parts, 'flow.call', task, [args], options)),
    ),

    callMany: method('callMany', (task: unknown, argsList: unknown, options?: unknown) => {
      if (!Array.isArray(argsList)) throw mustBe('flow.callMany: the args', 'an array', argsList);
      const request = callRequest(parts, 'flow.callMany', task, argsList, options);
      return argsList.length === 0 ? Promise.resolve([]) : replay.ask(request);
    }),

    sleep: method('sleep', (time: unknown, options?: unknown) => {
      const { name = 'sleep' } = checkOptions('flow.sleep', options, { name: identifier });
      const isDate = typeof time === 'object';
      const ms = (isDate ? instant : duration)(time, 'flow.sleep: the time');
      return replay.ask({ kind: 'sleep', name, until: (date) => (isDate ? ms : date + ms) });
    }),

    waitFor: method('waitFor', (signal: unknown, options?: unknown) => {
      const name = identifier(signal, 'flow.waitFor: the name');
      const { timeout: ms = Infinity } = checkOptions('flow.waitFor', options, {
        timeout: duration,
      });
      return replay.ask({ kind: 'signal', name, until: (date) => date + ms });
    }),

    continueAsNew: method('continueAsNew', (args: unknown) => {
      replay.end({ state: 'continued', args: packValue(args, 'args') });
      return new Promise(() => undefined);
    }),
  };
}

function callRequest(
  parts: FlowParts,
  where: 'flow.call' | 'flow.callMany',
  task: unknown,
  argsList: readonly unknown[],
  options: unknown,
): CallRequest {
  const isList = where === 'flow.callMany';
  const label = `${where}: the task`;
  const taskName =
    typeof task === 'string' ? identifier(task, label) : definitionOf(task, label).name;
  const checks = { ...CHILD_CHECKS, name: identifier, queue: parts.queueName, detach: boolean };
  const {
    name = taskName,
    queue = parts.queue,
    detach,
    settled,
    ...settings
  } = checkOptions(
    where,
    options,
    (isList ? { ...checks, settled: boolean } : checks) as typeof checks & {
      settled: typeof boolean;
    },
    CALL_HINTS,
  );
  const packed = Array.from(argsList, (args) => packValue(args, 'args'));
  const call = {
    task: taskName,
    queue,
    count: packed.length,
    digest: digest([taskName, where, String(settled === true)], packed),
    ...(isList && { isList }),
    ...(settled && { settled }),
    ...(detach && { detached: detach }),
  };
  return { kind: 'call', name, call, task, argsList: packed, settings };
}

function insideStep(method: string, step: string): TaskqError {
  const message = `flow.${method} was called inside the step ${quote(step)}. A saved step does not run on a replay, so move the call out of it`;
  return markPermanent(new TaskqError('INVALID_STATE', message));
}
