// How names and bodies travel to the functions in `sql/` and back.

export interface Slice {
  /** From 1, as SQL counts. */
  readonly start: number;
  readonly size: number;
}

/** Joins the bodies of a call into one parameter, since `pg` would send an array of them as text. */
export class BodyWriter {
  readonly #bodies: Buffer[] = [];
  #size = 0;

  add(body: Buffer): Slice {
    const start = this.#size + 1;
    this.#bodies.push(body);
    this.#size += body.length;
    return { start, size: body.length };
  }

  get bytes(): Buffer {
    return Buffer.concat(this.#bodies, this.#size);
  }
}

/** Returns a function that gives the bodies of a reply, one after the other. */
export function bodyReader(bytes: Buffer | undefined = Buffer.alloc(0)): (size: number) => Buffer {
  let at = 0;
  return (size) => bytes.subarray(at, (at += size));
}

/** Postgres has no text with a NUL in it. This form has none, and sorts as the text itself does. */
export function escapeText(text: string): string {
  return text.replaceAll('\x01', '\x01\x02').replaceAll('\0', '\x01\x01');
}

export function unescapeText(text: string): string {
  return text.replaceAll('\x01\x01', '\0').replaceAll('\x01\x02', '\x01');
}
