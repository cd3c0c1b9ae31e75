/** Makes outside text safe for a terminal: no control characters or direction overrides, save line feeds. */
export function printable(text: string): string {
  return text
    .replace(/\r\n/g, '\n')
    .replace(/\t/g, ' ')
    .replace(/(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');
}

/** Like `printable`, for text that must stay on one line. */
export function printableLine(text: string): string {
  return printable(text.replace(/[\r\n]+/g, ' '));
}
