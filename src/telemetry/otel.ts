/** Traces by OpenTelemetry's messaging conventions: a `send` span, and a `process` span an attempt. */
import {
  type Attributes,
  context,
  propagation,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  type Tracer,
  type TracerProvider,
  trace,
} from '@opentelemetry/api';
import type { App } from '../app/app.js';
import { type Runtime, runtimeOf } from '../app/runtime.js';
import { ConfigError, TimeoutError } from '../base/errors.js';
import { checkKeys, invalid, toChoice } from '../base/options.js';
import { toError } from '../base/thrown.js';
import { within } from '../base/timer.js';
import type { Middleware } from '../jobs/context.js';
import type { Producer } from '../jobs/producer.js';

export interface TraceOptions {
  /** By default the global one. */
  tracerProvider?: TracerProvider;
  /**
   * `'child'`, the default, continues the enqueuer's trace. `'link'` starts a trace for each run,
   * which suits jobs that run much later. Either way the run has a link to its enqueue.
   */
  relation?: 'child' | 'link';
}

/** Traces the app's enqueues and runs. Call it where the app is made, so that all processes do. */
export function instrument(app: App, options: TraceOptions = {}): void {
  checkKeys(options, ['tracerProvider', 'relation'], 'the options of instrument');
  const { tracerProvider = trace } = options;
  if (typeof tracerProvider?.getTracer !== 'function') {
    throw invalid('tracerProvider', 'a TracerProvider', tracerProvider);
  }
  const relation = toChoice(options.relation ?? 'child', ['child', 'link'], 'relation');
  const runtime = runtimeOf(app);
  const { producer, middleware } = runtime;
  if (Object.hasOwn(producer, 'enqueue')) {
    throw new ConfigError('This app is instrumented already. Call instrument(app) once.');
  }
  const tracer = tracerProvider.getTracer('backshift');
  traceSends(producer, tracer);
  app.events.on('beforeEnqueue', ({ headers }) => propagation.inject(context.active(), headers));
  // Outermost, so that the spans of other middleware fall inside.
  middleware.unshift(traceRuns(tracer, relation));
  flushOnClose(runtime, options.tracerProvider);
}

/** What the SDK's providers have beyond the API. The global one stands behind a proxy. */
interface SdkProvider extends TracerProvider {
  getDelegate?(): SdkProvider;
  forceFlush?(): Promise<void>;
}

/** A child process or a command exits once its app has closed, which would lose the last batch. */
function flushOnClose(runtime: Runtime, given: TracerProvider | undefined): void {
  const close = runtime.close.bind(runtime);
  const flush = async (): Promise<void> => {
    const provider: SdkProvider = given ?? trace.getTracerProvider();
    await (provider.getDelegate?.() ?? provider).forceFlush?.();
  };
  const late = (): Error => new TimeoutError('The exporter gave no answer within storeTimeout.');
  runtime.close = async () => {
    await close();
    await within(runtime.link.context.timeout, flush(), late).catch((thrown: unknown) => {
      // The SDK rejects with a list, of one error for each processor.
      const err = toError([thrown].flat()[0]);
      runtime.logger.warn({ err }, 'The last spans were not exported. Check the collector.');
    });
  };
}

/** Wraps the call, because no event tells of an enqueue that failed or was a duplicate. */
function traceSends(producer: Producer, tracer: Tracer): void {
  const enqueue = producer.enqueue.bind(producer);
  producer.enqueue = <Result>(...call: Parameters<Producer['enqueue']>) => {
    const [type, inputs, options] = call;
    const queue = typeof options?.queue === 'string' ? options.queue : type.queue;
    const attributes = describe('send', queue, type.name);
    if (inputs?.length !== 1) attributes['messaging.batch.message_count'] = inputs?.length;
    const about = { kind: SpanKind.PRODUCER, attributes };
    return tracer.startActiveSpan(`send ${queue}`, about, async (span) => {
      try {
        const tickets = await enqueue<Result>(...call);
        const [only] = tickets.length === 1 ? tickets : [];
        if (only) span.setAttribute('messaging.message.id', only.id);
        if (only?.duplicate) span.setAttribute('backshift.job.duplicate', true);
        return tickets;
      } catch (error) {
        recordFailure(span, error);
        throw error;
      } finally {
        span.end();
      }
    });
  };
}

function traceRuns(tracer: Tracer, relation: 'child' | 'link'): Middleware {
  return (job, next) => {
    // From the root: a worker's own context may be that of whichever call woke it.
    const carried = propagation.extract(ROOT_CONTEXT, job.headers);
    const send = trace.getSpanContext(carried);
    const about = {
      kind: SpanKind.CONSUMER,
      root: relation === 'link',
      links: send ? [{ context: send }] : [],
      attributes: {
        ...describe('process', job.queue, job.name),
        'messaging.message.id': job.id,
        'backshift.job.attempt': job.attempt,
      },
    };
    return tracer.startActiveSpan(`process ${job.queue}`, about, carried, async (span) => {
      const end = (failure?: { thrown: unknown }): void => {
        if (!span.isRecording()) return;
        if (failure) recordFailure(span, failure.thrown);
        span.end();
      };
      // The attempt is over at a timeout, even if its handler never returns.
      job.signal.addEventListener('abort', () => end({ thrown: job.signal.reason }));
      try {
        return await next();
      } catch (thrown) {
        if ((thrown as { code?: unknown } | undefined)?.code !== 'SNOOZED') end({ thrown });
        throw thrown;
      } finally {
        end();
      }
    });
  };
}

function describe(operation: 'send' | 'process', queue: string, job: string): Attributes {
  return {
    'messaging.system': 'backshift',
    'messaging.operation.name': operation,
    'messaging.operation.type': operation,
    'messaging.destination.name': queue,
    'backshift.job.name': job,
  };
}

function recordFailure(span: Span, thrown: unknown): void {
  const error = toError(thrown);
  span.recordException(error);
  span.setAttribute('error.type', error.name);
  span.setStatus({ code: SpanStatusCode.ERROR, message: error.message });
}
