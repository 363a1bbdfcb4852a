import { addingCases } from './api/adding.ts';
import { asyncContextCases } from './api/async-context.ts';
import { batchCases } from './api/batches.ts';
import { breakerCases } from './api/breaker.ts';
import { clockCases } from './api/clocks.ts';
import { consumerCases } from './api/consumer.ts';
import { deadLetterCases } from './api/dead-letters.ts';
import { errorCases } from './api/errors.ts';
import { forwardCases, reserveCases } from './api/forwarding.ts';
import { stoppingCases } from './api/stopping.ts';
import { hookCases } from './api/hooks.ts';
import { inspectionCases } from './api/inspection.ts';
import { priorityCases } from './api/priorities.ts';
import { groupBackendCases } from './groups/backend.ts';
import { groupCases } from './groups/groups.ts';
import { groupLimitCases } from './groups/limits.ts';
import { groupManagementCases } from './groups/managing.ts';
import { orderCases } from './groups/order.ts';
import { parkingCases } from './groups/parking.ts';
import { levelCases } from './groups/priorities.ts';
import { refusalCases } from './groups/refusals.ts';
import { resendCases } from './groups/resends.ts';
import { recoveryCases } from './api/recovery.ts';
import { retryCases } from './api/retries.ts';
import { searchCases } from './api/searching.ts';
import { transactionCases } from './api/transactions.ts';
import { byIdCases } from './backend/by-id.ts';
import { claimCases } from './backend/claims.ts';
import { backendCases } from './backend/required.ts';
import { historyStorageCases } from './coordinator/history.ts';
import { journalCases } from './coordinator/journals.ts';
import { coordinatorCases } from './coordinator/parts.ts';
import { debounceCases } from './fleet/debounce.ts';
import { limitCases } from './fleet/limits.ts';
import { onceCases } from './fleet/once.ts';
import { mixCases } from './fleet/mixes.ts';
import { pauseCases } from './fleet/pausing.ts';
import { cancelCases, replyCases } from './fleet/replies.ts';
import { reusedIdCases } from './fleet/reused-ids.ts';
import { scheduleCases } from './fleet/schedules.ts';
import { steeringCases } from './fleet/steering.ts';
import { uncoordinatedCases } from './fleet/uncoordinated.ts';
import { eventCases } from './history/events.ts';
import { explainCases } from './history/explain.ts';
import { metricsCases } from './history/metrics.ts';
import { doneCases, trailCases } from './history/trails.ts';
import { abilitiesOf, Trial, type Case, type ConformanceTarget } from './trial.ts';
import { workflowManagementCases, workflowRefusalCases } from './workflows/managing.ts';
import { workflowCases } from './workflows/running.ts';

export interface ConformanceCase {
  readonly name: string;
  /**
   * Rejects if the backend fails the case. Each case has its own queues, so several may run at
   * once.
   */
  readonly run: () => Promise<void>;
}

const FOR_ALL: Record<string, readonly Case[]> = {
  backend: backendCases,
  'backend by id': byIdCases,
  'backend claims': claimCases,
  'backend groups': groupBackendCases,
  adding: addingCases,
  transactions: transactionCases,
  retries: retryCases,
  'dead letters': deadLetterCases,
  consumer: consumerCases,
  stopping: stoppingCases,
  recovery: recoveryCases,
  clocks: clockCases,
  hooks: hookCases,
  'async context': asyncContextCases,
  errors: errorCases,
  'auto-pause': breakerCases,
  priorities: priorityCases,
  batches: batchCases,
  forwarding: forwardCases,
  reserve: reserveCases,
  inspection: inspectionCases,
  searching: searchCases,
  groups: groupCases,
  'group limits': groupLimitCases,
  'managing groups': groupManagementCases,
  'ordered groups': [...orderCases, ...resendCases],
  'priority levels': levelCases,
  'groups and priorities refused': refusalCases,
};

const WITH_COORDINATOR: Record<string, readonly Case[]> = {
  coordinator: coordinatorCases,
  'call once': onceCases,
  debounce: debounceCases,
  limits: limitCases,
  'limits in a mix': mixCases,
  parking: parkingCases,
  pause: pauseCases,
  replies: replyCases,
  cancel: cancelCases,
  'one add of an id': reusedIdCases,
  schedules: scheduleCases,
  steering: steeringCases,
  explain: explainCases,
  'tallies and archives': historyStorageCases,
  metrics: metricsCases,
  'logs and history': trailCases,
  keepDone: doneCases,
  events: eventCases,
};

const WITH_JOURNALS: Record<string, readonly Case[]> = {
  journals: journalCases,
  workflows: workflowCases,
  'managing workflows': workflowManagementCases,
};

/**
 * Returns the cases that apply to a backend, given the abilities that it declares. They work with
 * any test runner.
 */
export function conformanceCases(target: ConformanceTarget): ConformanceCase[] {
  const abilities = abilitiesOf(target);
  const groups = {
    ...FOR_ALL,
    ...(abilities.coordinator ? WITH_COORDINATOR : { 'no coordinator': uncoordinatedCases }),
    ...(abilities.journals ? WITH_JOURNALS : { 'workflows refused': workflowRefusalCases }),
  };
  return Object.entries(groups).flatMap(([group, cases]) =>
    cases
      .filter(({ when }) => when?.(abilities) ?? true)
      .map(({ name, run }) => ({
        name: `${group}: ${name}`,
        run: async () => {
          const trial = new Trial(target);
          try {
            await run(trial);
          } finally {
            await trial.end();
          }
        },
      })),
  );
}
