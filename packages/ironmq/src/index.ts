export { ironmqBackend } from './backend.ts';
export type { IronmqBackendOptions } from './options.ts';
