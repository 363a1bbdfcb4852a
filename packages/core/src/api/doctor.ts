import { compress } from '../codec/zstd.ts';
import { messageOf, quote } from '../model/errors.ts';
import { MINUTE, SECOND } from '../model/options/duration.ts';
import type { Diagnosis, Finding } from '../ports/diagnosis.ts';
import { chunks } from '../util/collections.ts';
import { findOverdue } from '../workflows/overdue.ts';
import type { Factory } from './factory.ts';
import type { FactoryParts } from './factory-parts.ts';
import { factoryInternalsOf } from './internals.ts';
import type { QueueParts } from './queue-parts.ts';

/** In ms. Beyond the first a date is noticeably off, and beyond the second delays and deadlines are. */
const SKEW = { warning: 2 * SECOND, problem: 10 * SECOND };
/** A search for stray messages reads all ids of a queue. */
const QUEUE_TIMEOUT = 5 * MINUTE;
const QUEUES_AT_ONCE = 5;

export interface DoctorOptions {
  /** With none, it checks all. */
  readonly queues: readonly string[];
  readonly repair: boolean;
}

/** Checks how a deployment is set up. A check that fails is a finding, so it never rejects. */
export async function diagnose(
  factory: Factory,
  { queues, repair }: DoctorOptions,
): Promise<Finding[]> {
  const { factory: parts, queueNamed } = factoryInternalsOf(factory);
  const { backend, coordinator } = parts;
  const findings = await attempt('compression', checkCompression);
  const servers = [
    backend,
    ...(coordinator && coordinator !== backend.coordinator ? [coordinator] : []),
  ];
  for (const { name, diagnosis } of servers)
    if (diagnosis) findings.push(...(await checkServer(parts, name, diagnosis)));
  if (!coordinator) {
    const message = `${backend.name} has no coordinator here, so workers and workflows were not checked. If the application has one, give it with --coordinator`;
    findings.push({ check: 'coordinator', status: 'unchecked', message });
  }
  // All that follows would only fail in the same way.
  if (findings.some(({ check, status }) => status === 'problem' && UNUSABLE.includes(check)))
    return findings;

  const checkQueue = async (name: string): Promise<Finding[]> => [
    ...(await attempt('queue', async () => {
      const check = backend.diagnosis?.queue?.bind(backend.diagnosis);
      return check ? parts.caller.once(QUEUE_TIMEOUT, (call) => check(name, repair, call)) : [];
    })),
    ...(await attempt('workflows', () => checkWorkflows(queueNamed(name), repair))),
  ];
  const checkQueues = async (): Promise<Finding[]> => {
    // Whoever names the queues may lack the permission to list them.
    const listed = await (queues.length > 0
      ? factory.listQueues().catch(() => queues)
      : factory.listQueues());
    const names = queues.length > 0 ? queues : listed;
    const found = names
      .filter((name) => !listed.includes(name))
      .map((name): Finding => ({
        check: 'queues',
        status: 'problem',
        message: `There is no queue ${quote(name)}. Check its name and the prefix`,
      }));
    for (const some of chunks(names, QUEUES_AT_ONCE))
      found.push(...(await Promise.all(some.map(checkQueue))).flat());
    const message = 'There are none. If there should be, check the URL and the prefix';
    return names.length > 0 ? found : [{ check: 'queues', status: 'warning', message }];
  };
  findings.push(...(await attempt('queues', checkQueues)));
  if (coordinator) findings.push(...(await attempt('clock skew', () => checkWorkerClocks(parts))));
  return findings;
}

const UNUSABLE = ['connection', 'migrations'];

async function attempt(check: string, run: () => Promise<Finding[]>): Promise<Finding[]> {
  try {
    return await run();
  } catch (error) {
    return [{ check, status: 'problem', message: messageOf(error) }];
  }
}

async function checkCompression(): Promise<Finding[]> {
  const check = 'compression';
  if (await compress(Buffer.alloc(1024)))
    return [{ check, status: 'ok', message: 'This process has zstd' }];
  const message =
    'This process has no zstd, so it would store large args uncompressed. Use Node 22.15 or later, or install @mongodb-js/zstd@1.2.2';
  return [{ check, status: 'warning', message }];
}

function checkServer(
  { caller, clock }: FactoryParts,
  name: string,
  diagnosis: Diagnosis,
): Promise<Finding[]> {
  return attempt('connection', async () => {
    const findings = await caller.retrying((call) => diagnosis.server(call));
    const askedAt = clock.now();
    const date = await caller
      .retrying(async (call) => diagnosis.now?.(call))
      .catch(() => undefined);
    if (date === undefined) return findings;
    // The server has read its clock at some time during the call.
    const ahead = date > clock.now() ? date - clock.now() : Math.min(0, date - askedAt);
    return [...findings, skewFinding(name, ahead)];
  });
}

/** A report can be old, so only a clock that is ahead shows in it. */
async function checkWorkerClocks({ workers, clock }: FactoryParts): Promise<Finding[]> {
  const aheadByHost = new Map<string, number>();
  for (const { host, lastSeen } of await workers.list())
    aheadByHost.set(host, Math.max(aheadByHost.get(host) ?? 0, lastSeen.getTime() - clock.now()));
  return [...aheadByHost]
    .map(([host, ahead]) => skewFinding(`the worker on ${quote(host)}`, ahead))
    .filter(({ status }) => status !== 'ok');
}

function skewFinding(whose: string, ahead: number): Finding {
  const [check, skew] = ['clock skew', Math.abs(ahead)];
  if (skew < SKEW.warning)
    return { check, status: 'ok', message: `The clock of ${whose} agrees with this machine's` };
  const message = `The clock of ${whose} is ${Math.round(skew / SECOND)} s ${ahead > 0 ? 'ahead of' : 'behind'} this machine's, which shifts deadlines and schedules. Synchronise both with NTP`;
  return { check, status: skew < SKEW.problem ? 'warning' : 'problem', message };
}

async function checkWorkflows(
  { workflows, store, clock }: QueueParts,
  repair: boolean,
): Promise<Finding[]> {
  if (!workflows.available) return [];
  const { journals, repairer } = workflows.available;
  const check = 'workflows';
  const { ids, isComplete } = await findOverdue({ journals, store, clock });
  const queue = `Queue ${quote(store.queue)}`;
  if (ids.length === 0) {
    return isComplete
      ? [{ check, status: 'ok', message: 'No workflow is overdue' }]
      : [
          {
            check,
            status: 'unchecked',
            message: `${queue} has too many workflows to check all. None of the first is overdue`,
          },
        ];
  }
  const found = `${queue} has ${ids.length} overdue workflow${ids.length === 1 ? '' : 's'} that nothing wakes, such as ${quote(ids[0] ?? '')}`;
  if (repair) {
    await repairer.repairAll(ids);
    return [
      {
        check,
        status: 'repaired',
        message: `${found}. Each was woken, or ended if its message is gone`,
      },
    ];
  }
  const message = `${found}. Start a worker that lists their tasks, or in Lambda schedule createLambdaTick. --repair wakes them once`;
  return [{ check, status: 'problem', message }];
}
