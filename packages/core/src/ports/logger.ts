/** Gets taskq's warnings and errors. You can pass a pino logger, or `console`. */
export interface Logger {
  warn(fields: object, message: string): void;
  error(fields: object, message: string): void;
}
