// An app whose processes all append their spans to one file.
import { appendFileSync } from 'node:fs';
import { trace } from '@opentelemetry/api';
import { NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { createApp } from 'backshift';
import { instrument } from 'backshift/otel';

const exporter = {
  export(spans, done) {
    for (const span of spans) {
      const { name, parentSpanContext: parent } = span;
      const line = { name, ...span.spanContext(), parentId: parent?.spanId, pid: process.pid };
      appendFileSync('spans', `${JSON.stringify(line)}\n`);
    }
    done({ code: 0 });
  },
};
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();

export const app = createApp({ ...JSON.parse(process.env.PLACE), storeTimeout: '30s' });
instrument(app);

const receipt = app.job('receipt', { perform() {}, queue: 'receipts' });
app.job('mail', {
  perform: () =>
    trace.getTracer('test').startActiveSpan('smtp', async (span) => {
      await receipt.enqueue();
      span.end();
    }),
  isolate: true,
});
