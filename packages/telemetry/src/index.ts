export { openTelemetry } from './open-telemetry.ts';
export {
  prometheusMetrics,
  type PrometheusOptions,
  type PrometheusRegistry,
} from './prometheus.ts';
