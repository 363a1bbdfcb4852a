/** pino's loggers and `console` both fit. */
export interface Logger {
  warn(fields: object, message: string): void;
  error(fields: object, message: string): void;
}

export const defaultLogger: Logger = {
  warn: (_fields, message) => console.warn(`taskq: ${printable(message)}`),
  error: (_fields, message) => console.error(`taskq: ${printable(message)}`),
};

/** Handlers' errors may quote users' text, which must not steer a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A logger that throws must not end the loop that was reporting to it. */
export function guarded(logger: Logger): Logger {
  const guard = (level: keyof Logger) => (fields: object, message: string) => {
    try {
      logger[level](fields, message);
    } catch {
      defaultLogger[level](fields, message);
    }
  };
  return { warn: guard('warn'), error: guard('error') };
}
