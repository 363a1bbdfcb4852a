import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { parseJson } from './json.ts';
import { readItems } from './read-file.ts';

const read = (text, name = 'users.csv', options = {}) =>
  readItems(Buffer.from(text), name, options).items.map(({ value }) => value);

describe('a table', () => {
  const ROWS = [
    { name: 'Zoë, "Z"', id: '007' },
    { name: 'two\nlines', id: '' },
  ];
  const PLAIN = 'name,id\n"Zoë, ""Z""",007\n"two\nlines",\n';
  const separated = (char) => `name${char}id\n"Zoë, ""Z"""${char}007\n"two\nlines"${char}\n`;

  it.each([
    ['as it is', PLAIN],
    ['with a byte-order mark and Windows line ends', `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`],
    ['with old Mac line ends', PLAIN.replaceAll('\n', '\r')],
    ['with semicolons', separated(';')],
    ['with bars', separated('|')],
    ["as Excel's Unicode text", Buffer.from(`\ufeff${separated('\t')}`, 'utf16le')],
    ['with a line that names the separator', `sep=;\n${separated(';')}`],
    ['below a title', `All users, May\n\n${separated(';')}`],
    ['below a title that a spreadsheet has padded', `Users,\n,\n${PLAIN}`],
    ['with empty rows and columns', ',name,id,\n,,,\n,"Zoë, ""Z""",007,\n\n,"two\nlines",,\n,,,\n'],
    ['with space around its values', 'name, id\n"Zoë, ""Z""", 007\n"two\nlines" , '],
  ])('reads the same %s', (_, text) => {
    expect([read(text), read(text, '-')]).toEqual([ROWS, ROWS]);
  });

  it('reads one column, quoted or not', () => {
    for (const text of ['email\na@b\n', '"email"\n"a@b"\n'])
      expect(read(text)).toEqual([{ email: 'a@b' }]);
  });

  it('keeps decimal commas beside semicolons', () => {
    expect(read('price;weight\n1,5;2\n2,5;3\n')).toEqual([
      { price: '1,5', weight: '2' },
      { price: '2,5', weight: '3' },
    ]);
  });

  it.each([
    ['a,b;c\n1,2;3\n', '-', /Give --separator/, { separator: ';' }, [{ 'a,b': '1,2', c: '3' }]],
    ['"email"\n"a@b"\n', '-', /--format csv/, { format: 'csv' }, [{ email: 'a@b' }]],
    [
      'All users\n\nemail\na@b\n',
      'a.csv',
      /line 1 or line 3.*--header-line/,
      { headerLine: 3 },
      [{ email: 'a@b' }],
    ],
    [
      'name\nDoe, Jo\nRoe, Al\n',
      'a.csv',
      /line 1 or line 2/,
      { separator: ';' },
      [{ name: 'Doe, Jo' }, { name: 'Roe, Al' }],
    ],
    [
      iconv.encode('price\n5 €\n', 'cp1252'),
      'a.csv',
      /line 2.*--encoding/,
      { encoding: 'windows-1252' },
      [{ price: '5 €' }],
    ],
  ])('refuses %j until a flag decides', (text, name, message, options, rows) => {
    expect(() => read(text, name)).toThrow(message);
    expect(read(text, name, options)).toEqual(rows);
  });

  it.each([
    ['a,a\n1,2\n', 'two columns named "a"'],
    ['a,b\n1,2\n3,4,5\n', 'line 3 has a value in column 3'],
    ['a,b\n"1,2\n', 'not valid CSV'],
    ['a,b\n', 'no rows'],
    ['PK\x03\x04', 'Save it as CSV'],
  ])('refuses %j', (text, message) => expect(() => read(text)).toThrow(message));
});

describe('JSON', () => {
  it("reads jq's default output, an array and JSON Lines alike", () => {
    const values = [{ a: ['}', '\\"{'] }, { b: {} }];
    const texts = [2, 0].map((indent) =>
      values.map((value) => JSON.stringify(value, null, indent)).join('\n'),
    );
    for (const text of [...texts, JSON.stringify(values, null, 2)])
      expect(read(text, '-')).toEqual(values);
  });

  it('reads strings where the name or the first value shows that they are no column', () => {
    expect([read('"a"\n"b"', 'a.jsonl'), read('"a@b"\n"c@d"', '-')]).toEqual([
      ['a', 'b'],
      ['a@b', 'c@d'],
    ]);
  });

  it('names a line that is left open', () => {
    expect(() => read('{"a":1}\n{"a":2\n{"a":3}\n', '-')).toThrow('line 2 is not valid');
  });

  it.each(['5.972e+24', '1e+21', '1.50', '-0.0', '0.30000000000000004', '5e-324'])(
    'accepts %s',
    (literal) => {
      expect(parseJson(literal)).toBe(Number(literal));
    },
  );

  it('keeps a large integer exact beside the text "__proto__", and keeps such a key for the codec to refuse', () => {
    expect(parseJson('["__proto__", 12345678901234567890]')).toEqual([
      '__proto__',
      12345678901234567890n,
    ]);
    expect(Object.keys(parseJson('{"\\u005f_proto__": 1e3}'))).toEqual(['__proto__']);
  });

  it.each(['1234567890123456.78', '1234567.12345678912', '1e400', '1e-400', '4e-324'])(
    'refuses %s',
    (literal) => {
      expect(() => parseJson(literal)).toThrow('would be rounded');
    },
  );
});
