export { redisBackend } from './backend.ts';
export type { RedisClient } from './connection/server.ts';
export { redisCoordinator } from './coordinator.ts';
