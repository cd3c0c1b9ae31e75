const KEY = 'token';

export function token(): string {
  return sessionStorage.getItem(KEY) ?? '';
}

/** Encoded, since a header takes only some characters. A real token has none that change. */
export function keepToken(text: string): void {
  sessionStorage.setItem(KEY, encodeURI(text.trim()));
}

/** Moves the token out of sight, to where a reload still finds it. Gives whether there was one. */
export function takeTokenFromAddress(): boolean {
  const given = new URLSearchParams(location.hash.slice(1)).get(KEY);
  if (given === null) return false;
  keepToken(given);
  history.replaceState(null, '', location.pathname);
  return true;
}
