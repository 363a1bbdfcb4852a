import type * as Api from '@opentelemetry/api';
import type { BatchMember, Context, Middleware } from '@taskq/core';
import { missingPackage, toError } from '@taskq/core/internal';

interface SpanOrigin {
  readonly parent: Api.Context;
  readonly attributes: Api.Attributes;
  readonly links?: Api.Link[];
}

/**
 * Returns middleware that creates a producer span for each add, and a consumer span for each run.
 * It uses the global tracer provider and propagator, and stores the trace context in the message's
 * headers.
 */
export async function openTelemetry(): Promise<Middleware> {
  const api = await import('@opentelemetry/api').catch((error: unknown) => {
    throw missingPackage('openTelemetry', '@opentelemetry/api', error);
  });
  const { context, propagation, SpanKind, SpanStatusCode, trace } = api;

  function markFailed(span: Api.Span, error: Error): void {
    span.recordException(error);
    span
      .setAttribute('error.type', error.name)
      .setStatus({ code: SpanStatusCode.ERROR, message: error.message });
  }

  function inSpan(
    operation: 'send' | 'process',
    { queue, task }: { queue: string; task: string },
    { parent, attributes, links }: SpanOrigin,
    work: (span: Api.Span) => Promise<unknown>,
  ): Promise<unknown> {
    const options: Api.SpanOptions = {
      kind: operation === 'send' ? SpanKind.PRODUCER : SpanKind.CONSUMER,
      links: links ?? [],
      attributes: {
        'messaging.system': 'taskq',
        'messaging.operation.name': operation,
        'messaging.operation.type': operation,
        'messaging.destination.name': queue,
        'messaging.taskq.task': task,
        ...attributes,
      },
    };
    return trace
      .getTracer('taskq')
      .startActiveSpan(`${operation} ${queue}`, options, parent, async (span) => {
        try {
          return await work(span);
        } catch (thrown) {
          markFailed(span, toError(thrown));
          throw thrown;
        } finally {
          span.end();
        }
      });
  }

  function originOfMessage({
    id,
    attempt,
    headers,
  }: Pick<Context, 'id' | 'attempt' | 'headers'>): SpanOrigin {
    const attributes = { 'messaging.message.id': id, 'messaging.taskq.attempt': attempt };
    return { parent: propagation.extract(api.ROOT_CONTEXT, headers), attributes };
  }

  /** A batch belongs to no one trace, so it begins its own. */
  function originOfBatch(batch: readonly BatchMember[]): SpanOrigin {
    const links = batch.map(originOfMessage).flatMap(({ parent, attributes }) => {
      const sent = trace.getSpanContext(parent);
      return sent ? [{ context: sent, attributes }] : [];
    });
    const attributes = { 'messaging.batch.message_count': batch.length };
    return { parent: api.ROOT_CONTEXT, attributes, links };
  }

  return {
    add(message, next) {
      const origin = {
        parent: context.active(),
        attributes: { 'messaging.message.id': message.id },
      };
      return inSpan('send', message, origin, async (span) => {
        propagation.inject(trace.setSpan(context.active(), span), message.headers);
        span.setAttribute('messaging.taskq.duplicate', (await next()).duplicate);
      });
    },
    handle(ctx, next) {
      const { batch } = ctx;
      return inSpan(
        'process',
        ctx,
        batch ? originOfBatch(batch) : originOfMessage(ctx),
        async (span) => {
          await next();
          const error = ctx.batch?.find((member) => member.error)?.error;
          if (error) markFailed(span, error);
        },
      );
    },
  };
}
