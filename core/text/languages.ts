/** Each has a file in locales/, except English, which is the source. Each is named in its own words. */
export const LANGUAGES = { en: 'English', de: 'Deutsch', es: 'Español', 'zh-Hans': '简体中文' } as const;

export type Language = keyof typeof LANGUAGES;

export const LANGUAGE_TAGS = Object.keys(LANGUAGES) as [Language, ...Language[]];
