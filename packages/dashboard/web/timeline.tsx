import type { VNode } from 'preact';
import type { Span, Step, WorkflowDetail } from '../src/wire.ts';
import { count, exactSpan } from './format.ts';
import { jobLink } from './route.ts';
import { Notice } from './parts.tsx';

const COLOURS: Record<Span['state'], string> = {
  waiting: 'delayed',
  done: 'running',
  failed: 'dead',
  cancelled: 'muted',
};

/** Each step and child as a bar, on one axis from the first start to the last end. */
export function Timeline({ workflow }: { workflow: WorkflowDetail }): VNode {
  const { steps, earlierSteps, time } = workflow;
  if (steps.length === 0) return <Notice title="No saved steps" />;
  const first = Math.min(...steps.map(({ startedAt }) => startedAt));
  const last = Math.max(
    ...steps.map(({ state, startedAt, endedAt }) =>
      state === 'waiting' ? time : (endedAt ?? startedAt),
    ),
  );
  const place = (at: number): string =>
    `${Math.min(100, (100 * (at - first)) / Math.max(1, last - first))}%`;

  const bar = (startedAt: number, { state, endedAt = last }: Span): VNode => (
    <>
      <svg class={COLOURS[state]} aria-hidden="true">
        <line x1={place(startedAt)} x2={place(endedAt)} y1="6" y2="6" />
      </svg>
      <span class="number">
        <span class={COLOURS[state]}>{state}</span>{' '}
        <span class="muted">{exactSpan(endedAt - startedAt)}</span>
      </span>
    </>
  );

  const item = (step: Step, index: number): VNode => {
    const { kind, name, startedAt, attempts = 1, outcome, children } = step;
    return (
      <li key={earlierSteps + index}>
        <details open={step.state === 'failed'}>
          <summary class="row">
            <span title={name}>
              <span class="muted">{kind}</span> <bdi>{name}</bdi>
              {attempts > 1 && <span class="muted"> · {attempts} attempts</span>}
              {children && children.count > 1 && (
                <span class="muted">
                  {' '}
                  · {count(children.ended)} of {count(children.count)}
                </span>
              )}
            </span>
            {bar(startedAt, step)}
          </summary>
          <pre>{outcome ?? `Started at ${new Date(startedAt).toLocaleString()}`}</pre>
          {children?.items.map((child) => (
            <div class="row child" key={child.id}>
              <a href={jobLink(children.queue, child.id)}>
                <code>{child.id}</code>
              </a>
              {bar(startedAt, child)}
            </div>
          ))}
        </details>
      </li>
    );
  };

  return (
    <ol class="card timeline" aria-label="Timeline">
      {earlierSteps > 0 && <li class="muted">{count(earlierSteps)} earlier steps are not shown</li>}
      {steps.map(item)}
    </ol>
  );
}
