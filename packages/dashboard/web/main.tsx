import { render, type VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Overview } from '../src/wire.ts';
import { usePoll } from './api.ts';
import { Charts } from './charts.tsx';
import { Queues, Schedules, STATES, Workers } from './lists.tsx';
import { Loaded, Notice } from './parts.tsx';
import { Queue } from './queue.tsx';
import './style.css';

const POLL = 2000;
/** Five minutes of overviews. */
const HISTORY = 150;
const SECTIONS = { queues: 'Queues', workers: 'Workers', schedules: 'Schedules' };

function switchTheme(): void {
  const root = document.documentElement;
  const dark = root.dataset.theme
    ? root.dataset.theme === 'dark'
    : matchMedia('(prefers-color-scheme: dark)').matches;
  localStorage.setItem('taskq-theme', (root.dataset.theme = dark ? 'light' : 'dark'));
}

/** An address that someone has typed may hold a lone percent sign. */
function decoded(part: string | undefined): string | undefined {
  try {
    return part && decodeURIComponent(part);
  } catch {
    return part;
  }
}

function App(): VNode {
  const [hash, setHash] = useState(location.hash);
  const [history, setHistory] = useState<Overview[]>([]);
  const polled = usePoll<Overview>('overview', POLL);
  const { data } = polled;
  useEffect(() => addEventListener('hashchange', () => setHash(location.hash)), []);
  useEffect(() => {
    if (data)
      setHistory((last) => [...last.filter(({ time }) => time < data.time), data].slice(-HISTORY));
  }, [data]);

  const [, given, name, view, item] = hash.split('/');
  const section = given === 'workers' || given === 'schedules' ? given : 'queues';
  const queues = (overview: Overview): VNode => {
    const queue = overview.queues.find((each) => each.name === name);
    const shown =
      view === 'groups' || view === 'workflows'
        ? view
        : (STATES.find((each) => each === view) ?? 'ready');
    if (queue)
      return (
        <Queue
          key={name}
          {...{ queue, overview, history }}
          view={shown}
          workflow={decoded(item)}
          onChange={polled.refresh}
        />
      );
    if (name) return <Notice title="No such queue">There is no queue named {name}.</Notice>;
    return (
      <>
        <Charts history={history} />
        <Queues overview={overview} />
      </>
    );
  };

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
        {data?.readOnly && <span class="badge delayed">Read-only</span>}
        <button aria-label="Switch between light and dark" onClick={switchTheme}>
          ◐
        </button>
      </header>
      <main>
        {!name && <h1>{SECTIONS[section]}</h1>}
        {section === 'queues' && <Loaded polled={polled}>{queues}</Loaded>}
        {section === 'workers' && <Workers />}
        {section === 'schedules' && <Schedules />}
      </main>
    </>
  );
}

document.documentElement.dataset.theme = localStorage.getItem('taskq-theme') ?? '';
render(<App />, document.body.appendChild(document.createElement('div')));
