import { FIFO_SUFFIX } from '../model/options/names.ts';
import { ByIdStore } from './by-id-store.ts';
import { CopyingStore } from './copying-store.ts';
import { FifoStore } from './fifo-store.ts';
import { hasPriorityQueues } from './layout.ts';
import type { MessageStore } from './message-store.ts';
import { SplitStore } from './split-store.ts';
import type { StoreOptions } from './store-options.ts';

/** The store that suits the backend's abilities. With `storedAs`, it is for that one queue there. */
export function openStore(options: StoreOptions): MessageStore {
  const { backend, storedAs } = options;
  if (backend.byId) return new ByIdStore(options, backend.byId);
  if (storedAs?.endsWith(FIFO_SUFFIX)) return new FifoStore(options);
  const isSplit = storedAs === undefined && hasPriorityQueues(backend);
  return isSplit ? new SplitStore(options) : new CopyingStore(options);
}
