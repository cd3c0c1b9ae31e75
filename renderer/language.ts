import { type Language, LANGUAGE_TAGS } from '../core/text/languages.ts';

const COOKIE = 'slipway-language';
/** The longest that Chromium keeps a cookie. */
const KEPT_SECONDS = 400 * 24 * 3600;

function isSameLanguage(a: string, b: string): boolean {
  const [first, second] = [new Intl.Locale(a).maximize(), new Intl.Locale(b).maximize()];
  return first.language === second.language && first.script === second.script;
}

/** The language for words, and the locale for numbers and dates, which keeps the system's region. */
export function negotiate(
  system: readonly string[],
  chosen?: Language,
): { language: Language; locale: string } {
  const known = system.flatMap((tag) => LANGUAGE_TAGS.filter((language) => isSameLanguage(language, tag)));
  const language = chosen ?? known[0] ?? 'en';
  return { language, locale: system.find((tag) => isSameLanguage(language, tag)) ?? language };
}

/** A cookie, since the station's port changes at each start and other storage is bound to the port. */
export function chosenLanguage(): Language | undefined {
  const cookies = globalThis.document?.cookie.split('; ') ?? [];
  return LANGUAGE_TAGS.find((language) => cookies.includes(`${COOKIE}=${language}`));
}

/** With none, the window follows the system. It reloads, since words are looked up as its modules load. */
export function chooseLanguage(language: Language | undefined): void {
  document.cookie = `${COOKIE}=${language ?? ''}; max-age=${KEPT_SECONDS}; samesite=strict`;
  location.reload();
}
