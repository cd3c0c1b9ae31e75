const utf16le = (text: string) => Buffer.from(text, 'utf16le');

/** The ways in which editors and shells save the same text. */
export const SAVED_AS: Record<string, (text: string) => Buffer> = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE with a mark and CRLF': (text) => utf16le(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  'UTF-16BE with a mark': (text) => utf16le(`\ufeff${text}`).swap16(),
  'UTF-16LE': utf16le,
  'UTF-16BE': (text) => utf16le(text).swap16(),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'stray spaces and blank lines': (text) => Buffer.from(` \n${text.replaceAll('\n', ' \t\n\n  ')}\n`),
  'no final line stateStream': (text) => Buffer.from(text.trimEnd()),
};
