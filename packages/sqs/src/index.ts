export { sqsBackend } from './backend.ts';
export {
  createLambdaHandler,
  type LambdaContext,
  type LambdaHandlerOptions,
  type LambdaResponse,
  type SqsEvent,
} from './lambda.ts';
export type { SqsBackendOptions, SqsClient } from './options.ts';
export { createLambdaTick } from './lambda-tick.ts';
