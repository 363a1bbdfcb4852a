export { memoryBackend, type MemoryBackendOptions } from './backend.ts';
