import type * as Api from '@opentelemetry/api';
import type { Middleware } from '@taskq/core';
import { missingPackage, toError } from '@taskq/core/internal';

/**
 * Middleware that makes a producer span for each add and a consumer span for each run, with the
 * global tracer provider and propagator. The context travels in the message's headers.
 */
export async function openTelemetry(): Promise<Middleware> {
  const api = await import('@opentelemetry/api').catch((error: unknown) => {
    throw missingPackage('openTelemetry', '@opentelemetry/api', error);
  });
  const { context, propagation, SpanKind, SpanStatusCode, trace } = api;

  function inSpan(
    operation: 'send' | 'process',
    message: { id: string; queue: string; task: string },
    parent: Api.Context,
    work: (span: Api.Span) => Promise<unknown>,
  ): Promise<unknown> {
    const attributes = {
      'messaging.system': 'taskq',
      'messaging.operation.name': operation,
      'messaging.operation.type': operation,
      'messaging.destination.name': message.queue,
      'messaging.message.id': message.id,
      'messaging.taskq.task': message.task,
    };
    const options = {
      kind: operation === 'send' ? SpanKind.PRODUCER : SpanKind.CONSUMER,
      attributes,
    };
    return trace
      .getTracer('taskq')
      .startActiveSpan(`${operation} ${message.queue}`, options, parent, async (span) => {
        try {
          return await work(span);
        } catch (thrown) {
          const error = toError(thrown);
          span.recordException(error);
          span
            .setAttribute('error.type', error.name)
            .setStatus({ code: SpanStatusCode.ERROR, message: error.message });
          throw thrown;
        } finally {
          span.end();
        }
      });
  }

  return {
    add: (message, next) =>
      inSpan('send', message, context.active(), async (span) => {
        propagation.inject(trace.setSpan(context.active(), span), message.headers);
        span.setAttribute('messaging.taskq.duplicate', (await next()).duplicate);
      }),
    // From the root, since the consumer's loop may carry the context of whoever started it.
    handle: (ctx, next) =>
      inSpan('process', ctx, propagation.extract(api.ROOT_CONTEXT, ctx.headers), (span) => {
        span.setAttribute('messaging.taskq.attempt', ctx.attempt);
        return next();
      }),
  };
}
