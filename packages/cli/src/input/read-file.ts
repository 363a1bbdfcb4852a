import { extname } from 'node:path';
import type { Item } from './item.ts';
import { readJson } from './json.ts';
import { readTable, type TableOptions } from './table.ts';
import { readText } from './text.ts';

export interface FileOptions extends TableOptions {
  readonly format?: 'json' | 'csv' | undefined;
  readonly encoding?: string | undefined;
}

export interface Input {
  readonly items: Item[];
  /** Only for a table. */
  readonly columns?: string[];
}

const JSON_SCALAR = /^\s*("[^"\\]*(\\.[^"\\]*)*"|-?\d[\d.eE+-]*|true|false|null)\s*$/;

/** The args in a file. Its name counts only where its content could be either JSON or a table. */
export function readItems(bytes: Buffer, name: string, options: FileOptions = {}): Input {
  const text = readText(bytes, options.encoding);
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  if (lines.length === 0) throw new Error('it is empty');
  const isTable = (options.separator ?? options.headerLine) !== undefined;
  const format = options.format ?? (isTable ? 'csv' : formatOf(lines, extname(name).toLowerCase()));
  return format === 'json' ? { items: readJson(text) } : readTable(text, options);
}

function formatOf(lines: string[], extension: string): 'json' | 'csv' {
  const [first = ''] = lines;
  if (
    /json/.test(extension) ||
    /^\s*(\{\s*("|\}|$)|\[\s*([[\]{"\d-]|true|false|null|$))/.test(first)
  )
    return 'json';
  if (/^\.(csv|tsv|tab)$/.test(extension) || !JSON_SCALAR.test(first)) return 'csv';
  if (
    !lines.some((line) => /^\s*[[{]/.test(line)) &&
    !lines.every((line) => JSON_SCALAR.test(line)) &&
    first.includes('"')
  )
    return 'csv';
  if (
    lines.length > 1 &&
    lines.every((line) => JSON_SCALAR.test(line)) &&
    /^\s*"\p{L}[\p{L} _-]*"\s*$/u.test(first)
  ) {
    throw new Error(
      `it could be JSON Lines, or one column of CSV with the header ${first.trim()}. Give --format json or --format csv`,
    );
  }
  return 'json';
}
