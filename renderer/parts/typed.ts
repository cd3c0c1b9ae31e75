/**
 * A number with a decimal point or a decimal comma. A browser's own number field drops the mark of the other
 * language, and so makes 25 of "2,5". "1,000" may be one or a thousand, and is not taken.
 */
export function typedNumber(typed: string): number | undefined {
  const text = typed.normalize('NFKC').trim();
  const isClear = /^(\d+[.,]?\d*|[.,]\d+)$/.test(text) && !/^[1-9]\d{0,2},\d{3}$/.test(text);
  return isClear ? Number(text.replace(',', '.')) : undefined;
}

export function typedWholeNumber(typed: string): number | undefined {
  return /[.,]/.test(typed.normalize('NFKC')) ? undefined : typedNumber(typed);
}

/** A path as a file manager or a terminal copies it: in quotes, as a file:// address, or from `~`. */
export function typedPath(typed: string, userFolder: string): string {
  const text = /^\s*(["'])(.+)\1\s*$/.exec(typed)?.[2] ?? /^\s*“(.+)”\s*$/.exec(typed)?.[1] ?? typed;
  const address = /^\s*file:\/\/(?:localhost)?(\/.*?)\s*$/i.exec(text)?.[1];
  if (address) return decoded(address).replace(/^\/(?=[a-z]:)/i, '');
  return text.replace(/^\s*~(?=[/\\]|$)/, () => userFolder);
}

function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    // The % is a part of the name.
    return path;
  }
}
