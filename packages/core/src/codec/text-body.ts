import { isUtf8 } from 'node:buffer';

const MARKER = 'taskq:';

/**
 * A body as a text backend carries it: in base64 after a marker. Only another system's text that
 * is too long for that goes back as it came.
 */
export function toText(body: Buffer, maxBytes: number): string {
  return body.length > maxBytes && isUtf8(body)
    ? body.toString()
    : MARKER + body.toString('base64');
}

export function fromText(text: string): Buffer {
  const isOurs = text.startsWith(MARKER) && !/[^\w+/=]/.test(text.slice(MARKER.length));
  return isOurs ? Buffer.from(text.slice(MARKER.length), 'base64') : Buffer.from(text);
}
