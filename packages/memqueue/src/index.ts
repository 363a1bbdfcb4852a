export { memoryBackend, type MemoryBackendOptions } from './backend.ts';
export { memoryCoordinator } from './coordinator.ts';
