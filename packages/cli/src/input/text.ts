import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

/** The text of a file, with `\n` for every line end. It throws where the encoding would be a guess. */
export function readText(bytes: Buffer, encoding: string | undefined): string {
  return (
    (encoding === undefined ? decodeUnicode(bytes) : iconv.decode(bytes, encoding))
      // Old tools end a file with Ctrl+Z, and files that were joined have a byte-order mark on each first line.
      .replace(/[\0\cZ]+$/, '')
      .replace(/\r\n?/g, '\n')
      .replace(/^\ufeff+/gm, '')
  );
}

export function isEncoding(name: string): boolean {
  return iconv.encodingExists(name) && !/^(base64|hex)$/i.test(name);
}

function decodeUnicode(bytes: Buffer): string {
  // Text has no zero bytes, so one shows UTF-16 even without a mark.
  const [first, second] = bytes;
  const big = first === 0 || (first === 0xfe && second === 0xff);
  if (big || second === 0 || (first === 0xff && second === 0xfe)) {
    if (bytes.length % 2 === 1 || bytes.subarray(0, 4).includes(Buffer.alloc(2))) {
      throw new Error('it is cut off, or is neither UTF-8 nor UTF-16 text');
    }
    return (big ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
  }
  if (
    bytes.subarray(0, 4).equals(Buffer.from('PK\x03\x04')) ||
    bytes.subarray(0, 2).equals(Buffer.of(0xd0, 0xcf))
  )
    throw new Error('it is a workbook or an archive, and not text. Save it as CSV');
  if (isUtf8(bytes)) return bytes.toString();
  const line = bytes
    .toString('latin1')
    .split(/\r\n?|\n/)
    .findIndex((each) => !isUtf8(Buffer.from(each, 'latin1')));
  throw new Error(
    `line ${line + 1} is not UTF-8. Save the file as UTF-8, or name its encoding, as in --encoding windows-1252`,
  );
}
