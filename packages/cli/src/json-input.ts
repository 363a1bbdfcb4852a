import { isUtf8 } from 'node:buffer';
import { messageOf } from '@taskq/core/internal';
import { isInteger, isSafeNumber, parse } from 'lossless-json';

export interface Item {
  readonly value: unknown;
  /** As in "line 3" or "item 3". */
  readonly place: string;
}

const LINE_END = /\r\n?|\n/;

/** The values of a JSON array or of JSON Lines. It throws, and names the line, if any is bad. */
export function readItems(bytes: Buffer): Item[] {
  // Files that were joined have a byte-order mark on each first line, and old tools end with Ctrl+Z.
  const lines = decode(bytes)
    .replace(/[\0\cZ]+$/, '')
    .split(LINE_END)
    .map((line) => line.replace(/^\ufeff+/, ''));
  const filled = lines.flatMap((line, index) =>
    line.trim() === '' ? [] : [{ line, number: index + 1 }],
  );
  const [first, second] = filled;
  if (!first) throw new Error('it is empty');

  const opensDocument = /^\s*(\[|\{\s*$)/.test(first.line) && !(second && isJson(first.line));
  if (!opensDocument)
    return filled.map(({ line, number }) => ({
      value: parseAt(line, number),
      place: `line ${number}`,
    }));
  const document = parseAt(lines.join('\n'), 1);
  const values: unknown[] = Array.isArray(document) ? document : [document];
  return values.map((value, index) => ({ value, place: `item ${index + 1}` }));
}

/** An integer that a number cannot hold becomes a BigInt. */
export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // This parser says where.
    parse(text);
    throw error;
  }
  // It would drop a "__proto__" key, which the codec refuses by name.
  return /\d{16}|\d[eE]/.test(text) && !text.includes('"__proto__"')
    ? parse(text, null, toNumber)
    : value;
}

function toNumber(literal: string): number | bigint {
  if (isInteger(literal))
    return Number.isSafeInteger(Number(literal)) ? Number(literal) : BigInt(literal);
  const number = Number(literal);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER || isSafeNumber(literal)) return number;
  throw new Error(`${literal} would be rounded. Write it as a plain integer, or as a string`);
}

function parseAt(text: string, firstLine: number): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    const [, reason = messageOf(error), position = 0] =
      /^(.*) at position (\d+)$/s.exec(messageOf(error)) ?? [];
    const line = firstLine + text.slice(0, Number(position)).split('\n').length - 1;
    throw new Error(`line ${line} is not valid: ${reason}`, { cause: error });
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function decode(bytes: Buffer): string {
  // JSON starts with an ASCII character, so a zero byte shows UTF-16 even without a mark.
  const [first, second] = bytes;
  const big = first === 0 || (first === 0xfe && second === 0xff);
  if (big || second === 0 || (first === 0xff && second === 0xfe)) {
    if (bytes.length % 2 === 1 || bytes.subarray(0, 4).includes(Buffer.alloc(2))) {
      throw new Error('it is not whole UTF-8 or UTF-16 text');
    }
    return (big ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
  }
  if (isUtf8(bytes)) return bytes.toString();
  const line = bytes
    .toString('latin1')
    .split(LINE_END)
    .findIndex((each) => !isUtf8(Buffer.from(each, 'latin1')));
  throw new Error(`line ${line + 1} is not UTF-8. Save the file as UTF-8 or UTF-16`);
}
