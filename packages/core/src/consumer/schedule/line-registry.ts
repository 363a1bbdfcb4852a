import type { Condition } from '../../limits/condition.ts';
import { getOrCreate } from '../../util/collections.ts';
import type { Work } from '../job.ts';
import type { ConditionSource } from './commands.ts';
import { Overflow } from './overflow.ts';
import { TrackedCondition, WaitingLine, type KeyState, type TaskState } from './waiting-line.ts';

/** Idle keys that are kept, because what is known of their limits spares the next message a call. */
const MOST_IDLE_KEYS = 10_000;

/** Makes a queue's lines as work comes for them, and forgets them when they are idle. */
export class LineRegistry {
  readonly #source: ConditionSource;
  readonly #onChange: (tracked: TrackedCondition) => void;
  readonly #tasks = new Map<string, TaskState>();
  readonly #tracked = new WeakMap<Condition, TrackedCondition>();
  /** The one that has been idle longest comes first. */
  readonly #idle = new Set<KeyState>();

  constructor(source: ConditionSource, onChange: (tracked: TrackedCondition) => void) {
    this.#source = source;
    this.#onChange = onChange;
  }

  *all(): Generator<WaitingLine> {
    for (const task of this.#tasks.values()) {
      for (const key of task.keys.values()) for (const line of key.lines) if (line) yield line;
    }
  }

  lineFor(work: Work, limitKey: string, now: number): WaitingLine {
    const key =
      this.#tasks.get(work.taskName)?.keys.get(limitKey) ?? this.#openKey(work, limitKey, now);
    const { probed } = work;
    const line = (key.lines[Number(probed)] ??= this.#openLine(key, probed));
    if (line.work.length === 0) this.#idle.delete(key);
    return line;
  }

  track(condition: Condition): TrackedCondition {
    const known = this.#tracked.get(condition);
    if (known) return known;
    const tracked = new TrackedCondition(condition);
    this.#tracked.set(condition, tracked);
    condition.onChange = () => this.#onChange(tracked);
    return tracked;
  }

  retireIfIdle(key: KeyState, now: number): void {
    if (key.running > 0 || key.lines.some((line) => line && line.work.length > 0)) return;
    const conditions = key.conditions.map(({ condition }) => condition);
    if (!conditions.every(({ isIdle }) => isIdle)) return;
    const isWorthKeeping =
      conditions.length === 0 ||
      key.overflow.lastDueAt > now ||
      conditions.some((condition) => condition.opensAt(now) > now);
    if (!isWorthKeeping) return this.#forget(key);
    this.#idle.add(key);
    if (this.#idle.size <= MOST_IDLE_KEYS) return;
    const [oldest] = this.#idle;
    if (oldest) this.#forget(oldest);
  }

  #openKey({ taskName: name, task: definition }: Work, limitKey: string, now: number): KeyState {
    const task = getOrCreate(this.#tasks, name, () => ({
      name,
      definition,
      keys: new Map<string, KeyState>(),
      runTime: 0,
      blockingLines: 0,
    }));
    const key: KeyState = {
      task,
      key: limitKey,
      conditions: this.#source.forKey(definition, limitKey).map((each) => this.track(each)),
      lines: [undefined, undefined],
      overflow: new Overflow(definition.limit, now),
      running: 0,
    };
    task.keys.set(limitKey, key);
    return key;
  }

  #openLine(key: KeyState, probed: boolean): WaitingLine {
    const ofTask = this.#source.forTask(key.task.name, probed).map((each) => this.track(each));
    const line = new WaitingLine(key, ofTask, probed);
    for (const { lines } of line.conditions) lines.add(line);
    return line;
  }

  #forget(key: KeyState): void {
    const { task } = key;
    // A key that was forgotten may still hear from its conditions, while a new one has its name.
    if (task.keys.get(key.key) !== key) return;
    task.keys.delete(key.key);
    if (task.keys.size === 0) this.#tasks.delete(task.name);
    this.#idle.delete(key);
    for (const line of key.lines) {
      if (line) for (const { lines } of line.conditions) lines.delete(line);
    }
    this.#source.forgetKey(task.definition, key.key);
  }
}
