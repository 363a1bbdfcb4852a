/** At most so many bytes of UTF-8, with an ellipsis if anything was cut. */
export function cutToBytes(text: string, maxBytes: number): string {
  if (text.length <= maxBytes && Buffer.byteLength(text) <= maxBytes) return text.toWellFormed();
  const bytes = Buffer.from(text.slice(0, maxBytes + 1));
  // A character cut in two decodes as U+FFFD.
  return `${bytes.toString('utf8', 0, maxBytes - 3).replace(/\ufffd$/, '')}…`;
}

let collator: Intl.Collator | undefined;

/** Puts `tenant-2` before `tenant-10`. */
export function naturalOrder(a: string, b: string): number {
  return (collator ??= new Intl.Collator('en', { numeric: true })).compare(a, b);
}

/** Handlers' errors may quote users' text, which must not steer a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
