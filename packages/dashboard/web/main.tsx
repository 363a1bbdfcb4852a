import { render, type VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Overview } from '../src/wire.ts';
import { usePoll, type Polled } from './api.ts';
import { Charts } from './charts.tsx';
import { Schedules, Workers } from './lists.tsx';
import { Loaded, Notice } from './parts.tsx';
import { Queue } from './queue.tsx';
import { Queues } from './queues.tsx';
import { parseRoute, queryOf } from './route.ts';
import './style.css';

const POLL = 2000;
/** Five minutes of overviews. */
const KEPT = 150;
const SECTIONS = { queues: 'Queues', workers: 'Workers', schedules: 'Schedules' };

function switchTheme(): void {
  const root = document.documentElement;
  const dark = root.dataset.theme
    ? root.dataset.theme === 'dark'
    : matchMedia('(prefers-color-scheme: dark)').matches;
  localStorage.setItem('taskq-theme', (root.dataset.theme = dark ? 'light' : 'dark'));
}

/** The overview of one queue, or of all, and those that have been loaded before it. */
function useOverviews(queue: string | undefined): [Polled<Overview>, Overview[]] {
  const polled = usePoll<Overview>(`overview?${queryOf({ queue })}`, POLL);
  const [overviews, setOverviews] = useState<Overview[]>([]);
  const { data } = polled;
  useEffect(
    () =>
      setOverviews((last) =>
        data ? [...last.filter(({ time }) => time < data.time), data].slice(-KEPT) : [],
      ),
    [data],
  );
  return [polled, overviews];
}

function App(): VNode {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener('hashchange', () => setHash(location.hash)), []);
  const route = parseRoute(hash);
  const { section, queue: name } = route;
  const [polled, overviews] = useOverviews(name);
  const { readOnly } = polled.data ?? polled.earlier ?? {};

  const queues = (overview: Overview): VNode => {
    const [queue] = overview.queues;
    if (name && queue)
      return (
        <Queue key={name} {...{ queue, route, overview, overviews }} onChange={polled.refresh} />
      );
    return (
      <>
        <Charts overviews={overviews} />
        <Queues overview={overview} />
      </>
    );
  };
  const isUnknown = polled.problem?.code === 'NOT_FOUND';

  return (
    <>
      <header>
        <a class="brand" href="#/queues">
          taskq
        </a>
        <nav aria-label="Sections">
          {Object.entries(SECTIONS).map(([key, title]) => (
            <a href={`#/${key}`} aria-current={key === section ? 'page' : undefined}>
              {title}
            </a>
          ))}
        </nav>
        {readOnly && <span class="badge delayed">Read-only</span>}
        <button aria-label="Switch between light and dark" onClick={switchTheme}>
          ◐
        </button>
      </header>
      <main>
        {!name && <h1>{SECTIONS[section]}</h1>}
        {isUnknown && <Notice title="No such queue">{polled.problem?.message}</Notice>}
        {section === 'queues' && !isUnknown && <Loaded polled={polled}>{queues}</Loaded>}
        {section === 'workers' && <Workers />}
        {section === 'schedules' && <Schedules isWritable={readOnly === false} />}
      </main>
    </>
  );
}

document.documentElement.dataset.theme = localStorage.getItem('taskq-theme') ?? '';
render(<App />, document.body.appendChild(document.createElement('div')));
