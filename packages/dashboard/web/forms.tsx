import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Limits } from '../src/wire.ts';
import { post, usePoll } from './api.ts';
import { Loaded } from './parts.tsx';
import { jobLink, queryOf } from './route.ts';

/** The fields of a form that are not empty. */
type Filled = Partial<Record<string, string>>;

interface DialogProps {
  title: string;
  label: string;
  /** If it rejects, the form stays open with what was typed, and shows the error. */
  onSubmit: (fields: Filled) => Promise<unknown>;
  onClose: () => void;
  children: ComponentChildren;
}

function FormDialog({ title, label, onSubmit, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const [state, setState] = useState<{ isBusy?: boolean; problem?: string }>({});
  useEffect(() => dialog.current?.showModal(), []);
  const submit = async (form: HTMLFormElement): Promise<void> => {
    setState({ isBusy: true });
    try {
      await onSubmit(
        Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== '')) as Filled,
      );
      dialog.current?.close();
    } catch (error) {
      setState({ problem: (error as Error).message });
    }
  };
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <form
        class="form"
        onSubmit={(event) => {
          event.preventDefault();
          if (!state.isBusy) void submit(event.currentTarget);
        }}
      >
        <h2>{title}</h2>
        {children}
        {state.problem && (
          <p class="problem" role="alert">
            {state.problem}
          </p>
        )}
        <div class="actions">
          <button type="button" onClick={() => dialog.current?.close()}>
            Go back
          </button>
          <button class="primary">{label}</button>
        </div>
      </form>
    </dialog>
  );
}

function ArgsField({ text }: { text?: string }): VNode {
  return (
    <>
      <label>
        Args as JSON
        <textarea name="args" rows={8} spellcheck={false} defaultValue={text} />
      </label>
      <p class="muted">
        Values that JSON lacks are written as <code>{'{"$date": "2026-01-31T12:00:00Z"}'}</code>,
        and likewise with <code>$bigint</code>, <code>$bytes</code>, <code>$map</code> and{' '}
        <code>$set</code>.
      </p>
    </>
  );
}

interface Props {
  queue: string;
  onClose: () => void;
}

export function AddJob({ queue, onClose }: Props): VNode {
  const add = async ({ args = '', ...fields }: Filled): Promise<void> => {
    const { id, duplicate } = await post<{ id: string; duplicate: boolean }>(
      'add',
      { queue, ...fields },
      args,
    );
    if (duplicate) throw new Error('Nothing was added, since the queue has a job with this id');
    location.hash = jobLink(queue, id);
  };
  return (
    <FormDialog title={`Add a job to ${queue}`} label="Add" onSubmit={add} onClose={onClose}>
      <label>
        Task
        <input name="task" required />
      </label>
      <ArgsField />
      <div class="pairs">
        <label>
          Delay
          <input name="delay" placeholder="such as 10m" />
        </label>
        <label>
          Id
          <input name="id" />
        </label>
        <label>
          Group
          <input name="group" />
        </label>
        <label>
          Priority
          <select name="priority">
            <option value="">default</option>
            {['highest', 'high', 'normal', 'low', 'lowest'].map((each) => (
              <option>{each}</option>
            ))}
          </select>
        </label>
      </div>
    </FormDialog>
  );
}

export function EditArgs({ queue, id, onClose }: Props & { id: string }): VNode {
  const polled = usePoll<{ text: string }>(`args?${queryOf({ queue, id })}`, 60_000, false);
  const retry = ({ args = '' }: Filled): Promise<unknown> => post('args', { queue, id }, args);
  return (
    <FormDialog title="Edit the args, and retry" label="Retry" onSubmit={retry} onClose={onClose}>
      <p class="muted">The job keeps its id, its group and its priority.</p>
      <Loaded polled={polled}>{({ text }) => <ArgsField text={text} />}</Loaded>
    </FormDialog>
  );
}

/** An empty field stands for the code's limit, and "none" for no limit. */
function limitOf<T>(text: string | undefined, limit: (count: number) => T): T | false | null {
  if (text === undefined) return null;
  return text === 'none' ? false : limit(Number(text));
}

const textOf = (limit: number | false | undefined): string =>
  limit === false ? 'none' : String(limit ?? '');

export function EditLimits({ queue, onClose }: Props): VNode {
  const polled = usePoll<Limits>(`limits?${queryOf({ queue })}`, 60_000, false);
  const save = ({ workers, starts, per = '1s', even }: Filled): Promise<unknown> => {
    if (!polled.data) return Promise.reject(new Error('The limits have not been loaded'));
    const limits = {
      workerLimit: limitOf(workers, (limit) => limit),
      rateLimit: limitOf(starts, (limit) => ({ limit, per, even: even !== undefined })),
    };
    return post('limits', { queue, limits: JSON.stringify(limits) });
  };
  const field = (title: string, name: string, limit: number | false | undefined): VNode => (
    <label>
      {title}
      <input
        name={name}
        pattern="\d+|none"
        placeholder="as in the code"
        defaultValue={textOf(limit)}
      />
    </label>
  );
  const fields = ({ workerLimit, rateLimit }: Limits): VNode => {
    const { per = 1000, even = false } = rateLimit || {};
    return (
      <>
        {field('Jobs running at once', 'workers', workerLimit)}
        <div class="pairs">
          {field('Starts', 'starts', rateLimit && rateLimit.limit)}
          <label>
            Per
            <input name="per" defaultValue={`${per / 1000}s`} />
          </label>
        </div>
        <label class="check">
          <input type="checkbox" name="even" defaultChecked={even} />
          Space the starts out
        </label>
      </>
    );
  };
  return (
    <FormDialog title={`Limits of ${queue}`} label="Save" onSubmit={save} onClose={onClose}>
      <p class="muted">
        These override the code in all processes. Leave one empty to use the code’s again, or write{' '}
        <code>none</code> for no limit.
      </p>
      <Loaded polled={polled}>{fields}</Loaded>
    </FormDialog>
  );
}
