import { ByIdStore } from './by-id-store.ts';
import { CopyingStore } from './copying-store.ts';
import type { MessageStore } from './message-store.ts';
import type { QueueClientOptions } from './queue-client.ts';

/** The store that suits the backend's abilities. */
export function openStore(options: QueueClientOptions): MessageStore {
  const { byId } = options.backend;
  return byId ? new ByIdStore(options, byId) : new CopyingStore(options);
}
