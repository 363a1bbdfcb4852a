export function quoteIdentifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** Dollar-quoted, with a tag that the text does not contain. */
export function quoteLiteral(text: string): string {
  let tag = '$text$';
  for (let n = 1; (text + tag).indexOf(tag) < text.length; n++) tag = `$text${n}$`;
  return tag + text + tag;
}
