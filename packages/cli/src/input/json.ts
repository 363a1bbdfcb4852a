import { isExactNumber, messageOf } from '@taskq/core/internal';
import { isInteger, parse } from 'lossless-json';
import type { Item } from './item.ts';

/**
 * The items of a file with one JSON array, or the values of one with several: JSON Lines, or values over
 * several lines each, as jq prints them. It throws, and names the line, if any is bad.
 */
export function readJson(text: string): Item[] {
  const values = splitValues(text).map(({ source, line }) => ({
    value: parseAt(source, line),
    place: `line ${line}`,
  }));
  const [first, second] = values;
  if (second || !Array.isArray(first?.value)) return values;
  return first.value.map((value: unknown, index) => ({ value, place: `item ${index + 1}` }));
}

/** An integer that a number cannot hold becomes a BigInt. Any other number that would be rounded is refused. */
export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // This parser says where.
    parse(text);
    throw error;
  }
  // The exact parser would drop a "__proto__" key, which the codec must see in order to refuse it.
  return /[\d.]{16}|\d[eE]/.test(text) && !hasProtoKey(value) ? parse(text, null, toNumber) : value;
}

function hasProtoKey(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return Object.hasOwn(value, '__proto__') || Object.values(value).some(hasProtoKey);
}

/** A value ends with the line on which its brackets are closed. */
function splitValues(text: string): { source: string; line: number }[] {
  const values: { source: string; line: number }[] = [];
  let depth = 0;
  for (const [index, line] of text.split('\n').entries()) {
    const last = values.at(-1);
    if (last && depth > 0) last.source += `\n${line}`;
    else if (line.trim() !== '') values.push({ source: line, line: index + 1 });
    for (const [token] of line.replace(/\\./g, '').matchAll(/"[^"]*"|[[\]{}]/g)) {
      if (token.length === 1) depth = Math.max(0, depth + ('[{'.includes(token) ? 1 : -1));
    }
  }
  return values;
}

function toNumber(literal: string): number | bigint {
  const number = Number(literal);
  if (isInteger(literal)) return Number.isSafeInteger(number) ? number : BigInt(literal);
  if (isExactNumber(literal)) return number;
  throw new Error(
    `${literal} would be rounded to ${number}. Write it with fewer digits, or as a string`,
  );
}

function parseAt(text: string, firstLine: number): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    const [, reason = messageOf(error), position = 0] =
      /^(.*) at position (\d+)$/s.exec(messageOf(error)) ?? [];
    // In JSON Lines, a line that is left open swallows the next, and is itself the bad one.
    const isOneLine =
      /^\s*(\{\s*"|\[\s*\S)/.test(text.split('\n', 1)[0] ?? '') &&
      /\n[{[]/.test(text) &&
      !/,\s*\n/.test(text);
    const line =
      firstLine + (isOneLine ? 0 : text.slice(0, Number(position)).split('\n').length - 1);
    throw new Error(`line ${line} is not valid: ${reason}`, { cause: error });
  }
}
