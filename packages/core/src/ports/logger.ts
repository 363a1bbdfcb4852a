/** pino's loggers and `console` both fit. */
export interface Logger {
  warn(fields: object, message: string): void;
  error(fields: object, message: string): void;
}
