export { inThread, type ThreadOptions } from './in-thread.ts';
