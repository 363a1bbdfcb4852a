export { getQueueToken, Handles, InjectQueue, type HandlesOptions } from './decorators.ts';
export { TaskqModule } from './module.ts';
export type { TaskqModuleAsyncOptions, TaskqModuleOptions } from './options.ts';
