export { redisBackend, type RedisBackendOptions } from './backend.ts';
export type { RedisClient } from './connection/server.ts';
export { redisCoordinator } from './coordinator.ts';
