import type { CancelListener } from '../cancellation/cancel-signals.ts';
import type { Events } from '../consumer/settle/events.ts';
import type { QueueConditions } from '../limits/queue-conditions.ts';
import type { QueueParts } from './queue-parts.ts';

interface FleetFollower extends CancelListener {
  readonly conditions: Pick<QueueConditions, 'unpaused' | 'override'>;
  readonly onLimitsChanged: () => void;
  /** The pause and the limits are known. */
  readonly onDecided: () => void;
}

/**
 * Passes the queue's pause, limits, cancels and errors on to a consumer, and keeps track of who listens
 * to its events. Returns the function that ends it.
 */
export function followFleet(
  { config, pause, fleetLimits, signals, publisher, reporter }: QueueParts,
  events: Events,
  { conditions, onLimitsChanged, onDecided, ...cancelListener }: FleetFollower,
): () => void {
  let wasPaused = false;
  const update = (): void => {
    const { paused } = pause;
    const { current: overrides } = fleetLimits;
    if (paused === undefined || !overrides) return;
    if (conditions.override(overrides)) onLimitsChanged();
    conditions.unpaused.set(paused ? 0 : Infinity);
    onDecided();
    if (paused === wasPaused) return;
    wasPaused = paused;
    events.emit(paused ? 'paused' : 'resumed', { queue: config.name, reason: 'manual' });
  };
  const emitError = (error: Error): void => events.emit('error', error);
  reporter.listeners.add(emitError);
  const unfollow = [
    pause.follow(update),
    fleetLimits.follow(update),
    signals.follow(cancelListener),
    publisher?.follow(),
  ];
  update();
  return () => {
    reporter.listeners.delete(emitError);
    for (const end of unfollow) end?.();
  };
}
