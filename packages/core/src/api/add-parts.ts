import type { WorkflowEndings } from '../adds/cancel.ts';
import { Debouncer } from '../adds/debouncer.ts';
import { AddRegistrar } from '../adds/registrar.ts';
import { Withdrawals } from '../adds/withdrawals.ts';
import { CancelMarks } from '../cancellation/cancel-marks.ts';
import { CancelSignals } from '../cancellation/cancel-signals.ts';
import { GroupChanges } from '../cancellation/group-changes.ts';
import { Claims } from '../once/claims.ts';
import { Debounces } from '../once/debounces.ts';
import { ForwardedRequests } from '../results/forwarded-requests.ts';
import { replyScope } from '../results/inbox.ts';
import { LatestAdds } from '../results/latest-adds.ts';
import { Results } from '../results/results.ts';
import { Caller } from '../store/caller.ts';
import {
  CoordinatorScope,
  CoordinatorScopes,
  type OptionalScope,
} from '../store/coordinator-scope.ts';
import type { MessageStore } from '../store/message-store.ts';

/** The parts that follow each add of a queue at the coordinator. Those that need one may be missing. */
export interface AddParts {
  readonly results: Results;
  readonly signals: CancelSignals;
  readonly registrar: AddRegistrar;
  readonly claims: Claims | undefined;
  readonly debounces: Debounces | undefined;
  readonly debouncer: Debouncer | undefined;
  readonly forwardedRequests: ForwardedRequests | undefined;
  readonly withdrawals: Withdrawals | undefined;
  /** Also missing for a store that can remove a message. */
  readonly marks: CancelMarks | undefined;
}

interface Needs {
  readonly store: MessageStore;
  readonly coordinator: OptionalScope;
  readonly scopes: CoordinatorScopes;
  readonly caller: Caller;
  readonly endings: () => WorkflowEndings | undefined;
  readonly nextId: () => string;
  readonly report: (error: Error) => void;
}

export function buildAddParts({
  store,
  coordinator,
  scopes,
  caller,
  endings,
  nextId,
  report,
}: Needs): AddParts {
  const { scope } = coordinator;
  const { clock } = caller;
  const scopeOfRequester = (address: string): CoordinatorScope =>
    scopes.named(replyScope(address), 'A reply');
  // A store that keeps one message per id knows by itself which add is the latest.
  const marks = scope && !store.canLookUp ? new CancelMarks(scope, clock) : undefined;
  const latestAdds = scope && !store.remove ? new LatestAdds(scope, clock) : undefined;
  const results = new Results({ coordinator, latestAdds, scopeOfRequester, clock, report });
  const groupChanges = scope && store.groups && new GroupChanges(scope);
  const signals = new CancelSignals({ scope, marks, groupChanges, clock, report });
  const debounces = scope && new Debounces(scope, caller);
  const forwardedRequests = scope && new ForwardedRequests(scopeOfRequester, clock);
  return {
    results,
    signals,
    marks,
    debounces,
    forwardedRequests,
    registrar: new AddRegistrar({ marks, results, clock }),
    claims: scope && new Claims({ scope, caller, nextId, report }),
    debouncer: debounces && new Debouncer({ debounces, results, signals, endings, clock, report }),
    withdrawals:
      debounces &&
      forwardedRequests &&
      new Withdrawals({ marks, debounces, forwardedRequests, results }),
  };
}
