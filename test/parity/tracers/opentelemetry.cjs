const { SpanKind } = require("@opentelemetry/api");
const { registerInstrumentations } = require("@opentelemetry/instrumentation");
const { ExpressInstrumentation } = require("@opentelemetry/instrumentation-express");
const { HttpInstrumentation } = require("@opentelemetry/instrumentation-http");
const { MeterProvider, MetricReader } = require("@opentelemetry/sdk-metrics");
const { InMemorySpanExporter, SimpleSpanProcessor } = require("@opentelemetry/sdk-trace-base");
const { NodeTracerProvider } = require("@opentelemetry/sdk-trace-node");

const spans = new InMemorySpanExporter();
const reader = new (class extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
})();
const tracerProvider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] });
tracerProvider.register();
registerInstrumentations({
  tracerProvider,
  meterProvider: new MeterProvider({ readers: [reader] }),
  instrumentations: [new HttpInstrumentation(), new ExpressInstrumentation()],
});

exports.seen = async () => {
  await tracerProvider.forceFlush();
  const all = spans.getFinishedSpans();
  const { resourceMetrics } = await reader.collect();
  const metrics = resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
  return {
    names: all.filter(({ kind }) => kind === SpanKind.SERVER).map(({ name }) => name),
    routes: all
      .filter(({ kind }) => kind === SpanKind.SERVER)
      .map(({ attributes, status }) => [attributes["http.route"], status.code]),
    metrics: metrics.flatMap(({ dataPoints }) => dataPoints.map(({ attributes }) => attributes["http.route"])),
    faults: all.flatMap(({ events, attributes }) =>
      events.map((event) => `${attributes["http.route"]} ${event.attributes["exception.message"]}`),
    ),
  };
};
