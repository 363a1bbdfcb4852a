import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Polled } from './api.ts';

export function Notice({
  title,
  children,
}: {
  title: string;
  children?: ComponentChildren;
}): VNode {
  return (
    <div class="notice" role="status">
      <strong>{title}</strong>
      <p>{children}</p>
    </div>
  );
}

export function Status({ paused }: { paused: boolean }): VNode {
  return (
    <span class={`badge ${paused ? 'delayed' : 'running'}`}>{paused ? 'Paused' : 'Active'}</span>
  );
}

/** Shows what was loaded, or why there is nothing. */
export function Loaded<T>(props: {
  polled: Polled<T>;
  /** Whether what was shown before stays while something else loads, so that the page does not jump. */
  keepsLast?: boolean;
  children: (data: T) => ComponentChildren;
}): VNode {
  const { problem, refresh, earlier, data = props.keepsLast ? earlier : undefined } = props.polled;
  if (problem?.code === 'UNSUPPORTED')
    return <Notice title="Not available on this backend">{problem.message}</Notice>;
  return (
    <>
      {problem && (
        <div class="problem" role="alert">
          <span>
            {problem.message}
            {data && '. What you see may be out of date.'}
          </span>
          <button onClick={refresh}>Try again</button>
        </div>
      )}
      {data ? props.children(data) : !problem && <Notice title="Loading…" />}
    </>
  );
}

interface Sorting {
  column: string;
  isDescending: boolean;
  onSort: (column: string) => void;
}

/** A column whose name begins with # has numbers. */
export function Table(props: {
  columns: string[];
  sorting?: Sorting;
  children: ComponentChildren;
}): VNode {
  const { columns, sorting, children } = props;
  const direction = sorting?.isDescending ? 'descending' : 'ascending';
  return (
    <div class="card scroll" tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map((name) => (
              <th
                scope="col"
                class={name.startsWith('#') ? 'number' : ''}
                aria-sort={name === sorting?.column ? direction : undefined}
              >
                {sorting ? (
                  <button class="link" onClick={() => sorting.onSort(name)}>
                    {name.replace('#', '')}
                  </button>
                ) : (
                  name.replace('#', '')
                )}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

/** It leaves out those that are undefined. */
export function Fields({ fields }: { fields: Record<string, string | undefined> }): VNode {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return (
    <dl>
      {given.flatMap(([name, value]) => [
        <dt>{name}</dt>,
        <dd>
          <pre>{value}</pre>
        </dd>,
      ])}
    </dl>
  );
}

/** `cursors` are those that have led to this page. It shows nothing if there is only one. */
export function Pages(props: {
  cursors: string[];
  next: string | null;
  onTurn: (cursors: string[]) => void;
}): VNode | null {
  const { cursors, next, onTurn } = props;
  if (cursors.length === 0 && !next) return null;
  return (
    <div class="actions pages">
      <span class="muted">Page {cursors.length + 1}</span>
      <button disabled={cursors.length === 0} onClick={() => onTurn(cursors.slice(0, -1))}>
        Previous
      </button>
      <button disabled={!next} onClick={() => onTurn([...cursors, next ?? ''])}>
        Next
      </button>
    </div>
  );
}

export function Confirm(props: {
  question: string;
  label: string;
  onAnswer: (yes: boolean) => void;
}): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog
      ref={dialog}
      aria-label={props.question}
      onClose={() => props.onAnswer(dialog.current?.returnValue === 'yes')}
    >
      <p>{props.question}</p>
      <div class="actions">
        <button onClick={() => dialog.current?.close()}>Go back</button>
        <button class="danger" onClick={() => dialog.current?.close('yes')}>
          {props.label}
        </button>
      </div>
    </dialog>
  );
}
