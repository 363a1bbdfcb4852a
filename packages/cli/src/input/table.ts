import { messageOf, quote } from '@taskq/core/internal';
import { parse } from 'csv-parse/sync';
import type { Item } from './item.ts';

const SEPARATORS = [',', ';', '\t', '|'];

export interface TableOptions {
  readonly separator?: string | undefined;
  /** The line with the names of the columns, from 1. */
  readonly headerLine?: number | undefined;
}

interface Row {
  readonly cells: string[];
  readonly line: number;
}

export interface Table {
  readonly columns: string[];
  readonly items: Item[];
}

/** One way to read a file. */
interface Reading {
  readonly separator: string;
  /** The rows above the header, such as a title. */
  readonly above: Row[];
  readonly header: Row;
  readonly rows: Row[];
}

const filled = ({ cells }: Row): number => cells.filter((cell) => cell.trim() !== '').length;
const widthOf = ({ cells }: Row): number => cells.findLastIndex((cell) => cell.trim() !== '') + 1;

/** One object per row of CSV or TSV, with text for every value. It throws where it would have to guess. */
export function readTable(text: string, options: TableOptions): Table {
  // Excel's way to name the separator. The line stays, empty, to keep the numbers of the others.
  const [, declared] = /^"?sep=(.)"?[,;\t]*$/im.exec(text.split('\n', 1)[0] ?? '') ?? [];
  const body = declared ? text.replace(/.*/, '') : text;
  const separator = options.separator ?? declared;
  const reading = separator
    ? read(body, separator, options.headerLine)
    : choose(body, options.headerLine);
  if (options.headerLine === undefined) checkTitle(reading);

  const { header, rows } = reading;
  const columns = header.cells.map((name) => name.trim());
  const named = columns.filter(Boolean);
  const twice = named.find((name, index) => named.indexOf(name) < index);
  if (twice !== undefined)
    throw new Error(`line ${header.line} has two columns named ${quote(twice)}`);
  if (rows.length === 0) throw new Error(`it has a header on line ${header.line}, and no rows`);
  return { columns: named, items: rows.map((row) => toItem(row, columns, header.line)) };
}

function toItem({ cells, line }: Row, columns: string[], headerLine: number): Item {
  const stray = cells.findIndex((cell, index) => cell.trim() !== '' && !columns[index]);
  if (stray >= 0)
    throw new Error(
      `line ${line} has a value in column ${stray + 1}, which has no name on line ${headerLine}`,
    );
  const entries = columns.flatMap((name, index) => (name ? [[name, cells[index] ?? '']] : []));
  return { value: Object.fromEntries(entries), place: `line ${line}` };
}

/** Takes the separator that gives every row the cells of the header, with the least taken for a title. */
function choose(text: string, headerLine: number | undefined): Reading {
  const problems: unknown[] = [];
  const readings = SEPARATORS.filter((separator) => text.includes(separator)).flatMap(
    (separator) => {
      try {
        return [read(text, separator, headerLine)];
      } catch (error) {
        problems.push(error);
        return [];
      }
    },
  );
  const split = readings.filter(({ header, rows }) => header.cells.length > 1 && rows.length > 0);
  const even = split.filter(({ header, rows }) =>
    rows.every(({ cells }) => cells.length === header.cells.length),
  );
  const [best, second] = (even.length > 0 ? even : split).sort(
    (a, b) => a.above.length - b.above.length,
  );
  if (best && second?.above.length === best.above.length)
    throw new Error(
      `both ${quote(best.separator)} and ${quote(second.separator)} could separate its columns. Give --separator`,
    );
  if (best) return best;
  // It has one column. A separator that fails on its quotes is a broken file, if none does better.
  if (readings.length === 0 && problems.length > 0) throw problems[0];
  return readings[0] ?? read(text, ',', headerLine);
}

/** The header is the first row with several values, or in a file of one column, the first row. */
function read(text: string, separator: string, headerLine: number | undefined): Reading {
  const all = parseRows(text, separator).filter((row) => filled(row) > 0);
  const index =
    headerLine === undefined
      ? Math.max(
          0,
          all.findIndex((row) => filled(row) > 1),
        )
      : all.findIndex(({ line }) => line === headerLine);
  const header = all[index];
  if (!header) throw new Error(headerLine ? `line ${headerLine} has no header` : 'it is empty');
  return { separator, above: all.slice(0, index), header, rows: all.slice(index + 1) };
}

function parseRows(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      // Only space around a value is dropped. Space inside quotes is part of the value.
      trim: true,
      on_record(cells: string[], { lines }) {
        rows.push({ cells, line: lines - cells.join().split('\n').length + 1 });
        return null;
      },
    });
  } catch (error) {
    throw new Error(`it is not valid CSV: ${messageOf(error)}`, { cause: error });
  }
  return rows;
}

/** Refuses a file whose header could as well be a title, or the reverse. */
function checkTitle({ above, header, rows }: Reading): void {
  const [title] = above.slice(-1);
  const [next] = rows;
  const unclear = (first: Row, second: Row): Error =>
    new Error(`line ${first.line} or line ${second.line} could be its header. Give --header-line`);
  const isWord = ({ cells }: Row): boolean => cells.length === 1 && !/\s/.test(cells.join());
  if (title && isWord(title) && title.line + 1 === header.line) throw unclear(title, header);
  if (next && widthOf(header) === 1 && next.line > header.line + 1 && !isWord(header))
    throw unclear(header, next);
  if (
    next &&
    widthOf(next) > widthOf(header) &&
    rows.every((row) => row.cells.length === next.cells.length)
  )
    throw unclear(header, next);
}
