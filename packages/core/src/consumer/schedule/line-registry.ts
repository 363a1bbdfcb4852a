import type { Condition } from '../../limits/condition.ts';
import { getOrCreate } from '../../util/collections.ts';
import type { Work } from '../job.ts';
import type { ConditionSource } from './commands.ts';
import { Overflow, tightest } from './overflow.ts';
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
      for (const key of task.keys.values()) yield* key.lines;
    }
  }

  lineFor(work: Work, limitKey: string, now: number): WaitingLine {
    const { taskName, limitGroup, level, probed } = work;
    const name = limitGroup === undefined ? limitKey : JSON.stringify([limitKey, limitGroup]);
    const key =
      this.#tasks.get(taskName)?.keys.get(name) ?? this.#openKey(work, name, limitKey, now);
    let line: WaitingLine | undefined;
    for (const each of key.lines) if (each.level === level && each.probed === probed) line = each;
    line ??= this.#openLine(key, work);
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
    if (key.running > 0 || key.lines.some((line) => line.work.length > 0)) return;
    if (key.parked.some(({ isAttended }) => isAttended)) return;
    const conditions = key.conditions.map(({ condition }) => condition);
    if (!conditions.every(({ isIdle }) => isIdle)) return;
    const isWorthKeeping =
      conditions.length === 0 ||
      key.overflow.lastDueAt > now ||
      key.parked.some(({ isInDoubt }) => isInDoubt) ||
      conditions.some((condition) => condition.opensAt(now) > now);
    if (!isWorthKeeping) return this.#forget(key);
    this.#idle.add(key);
    if (this.#idle.size <= MOST_IDLE_KEYS) return;
    const [oldest] = this.#idle;
    if (oldest) this.#forget(oldest);
  }

  #openKey(work: Work, name: string, limitKey: string, now: number): KeyState {
    const { taskName, task: definition, limitGroup: group } = work;
    const task = getOrCreate(this.#tasks, taskName, () => ({
      name: taskName,
      definition,
      keys: new Map<string, KeyState>(),
      runTime: 0,
      blockingLines: 0,
    }));
    const source = this.#source;
    const ofKey = source.forKey(definition, limitKey).map((each) => this.track(each));
    const ofGroup = group ? source.forGroup(group).map((each) => this.track(each)) : [];
    const conditions = [...ofKey, ...ofGroup];
    const groupLimits = group ? source.groupLimits : undefined;
    const key: KeyState = {
      task,
      name,
      key: limitKey,
      group,
      groupLimits,
      conditions,
      ownConditions: definition.limit?.key ? conditions : ofGroup,
      lines: [],
      parked: [],
      overflow: new Overflow(tightest(definition.limit, groupLimits), now),
      running: 0,
    };
    task.keys.set(name, key);
    return key;
  }

  #openLine(key: KeyState, work: Work): WaitingLine {
    const ofTask = this.#source.forTask(key.task.name, work.probed).map((each) => this.track(each));
    const line = new WaitingLine(key, ofTask, work);
    key.lines.push(line);
    for (const { lines } of line.conditions) lines.add(line);
    return line;
  }

  #forget(key: KeyState): void {
    const { task } = key;
    // A key that was forgotten may still hear from its conditions, while a new one has its name.
    if (task.keys.get(key.name) !== key) return;
    task.keys.delete(key.name);
    if (task.keys.size === 0) this.#tasks.delete(task.name);
    this.#idle.delete(key);
    for (const line of key.lines) {
      for (const { lines } of line.conditions) lines.delete(line);
    }
    this.#source.forgetKey(task.definition, key.key);
    if (key.group) this.#source.forgetGroup(key.group);
  }
}
