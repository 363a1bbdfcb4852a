export * from '@taskq/core';
export { openFactory, type OpenFactoryOptions } from './open-factory.ts';
