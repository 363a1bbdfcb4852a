import type { OptionalScope } from './coordinator-scope.ts';
import type { Layout, LayoutConfig } from './layout.ts';
import type { QueueClientOptions } from './queue-client.ts';

/** What every kind of `MessageStore` is built from. */
export interface StoreOptions extends QueueClientOptions {
  readonly config: LayoutConfig;
  readonly layout: Layout;
  readonly coordinator: OptionalScope;
  readonly nextId: () => string;
}
