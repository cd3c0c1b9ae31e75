import { describe, expect, it } from 'vitest';
import { negotiate } from '../../renderer/language.ts';
import { faultsOf, updated } from '../../scripts/locales/catalogue.ts';
import { isForTerminal, messagesIn } from '../../scripts/locales/extract.ts';

const HEADER = 'msgid ""\nmsgstr ""\n"Plural-Forms: nplurals=2; plural=(n != 1);\\n"\n\n';
const SOURCE = `<p title={t('Remove {name}', { name })}>{tn(n, 'One phone', '{count} phones')}</p>`;
const faultsWith = (entries) => faultsOf(updated(HEADER + entries, messagesIn('a.tsx', SOURCE)));
const PHONES = 'msgid "One phone"\nmsgid_plural "{count} phones"\nmsgstr[0] "Ein Telefon"\n';
const WHOLE = `${PHONES}msgstr[1] "{count} Telefone"\n\nmsgid "Remove {name}"\nmsgstr "{name} entfernen"\n`;

describe('the check of a gettext file', () => {
  it('passes a whole one, and drops what the source no longer has', () => {
    expect(faultsWith(`${WHOLE}\nmsgid "Gone"\nmsgstr ""\n`)).toEqual([]);
  });

  it('finds a missing text, a missing plural, a fuzzy text and a lost placeholder', () => {
    expect(faultsWith(PHONES)).toEqual(['not translated: One phone', 'not translated: Remove {name}']);
    expect(faultsWith(`#, fuzzy\n${WHOLE}`)).toEqual(['not translated: One phone']);
    expect(faultsWith(WHOLE.replace('{name} ent', '{Name} ent'))).toEqual([
      'the {placeholders} differ: Remove {name}',
    ]);
  });

  it("finds a flag in a key, and lets one stand in the terminal's text", () => {
    const source = "withTerminalText(msg('Tick it.'), 'Use --wipe.'); msg('Use --yes.')";
    expect(messagesIn('a.ts', source).filter(isForTerminal)).toMatchObject([{ text: 'Use --yes.' }]);
  });

  it('refuses a text that is put together', () => {
    expect(() => messagesIn('a.ts', 't(`Remove ${name}`)')).toThrow('literal');
  });
});

it.each([
  [['de-CH', 'en'], undefined, 'de', 'de-CH'],
  [['fr-FR', 'es-MX'], undefined, 'es', 'es-MX'],
  [['zh-CN'], undefined, 'zh-Hans', 'zh-CN'],
  [['zh-TW', 'en-GB'], undefined, 'en', 'en-GB'],
  [['fr'], undefined, 'en', 'en'],
  [['en-US'], 'de', 'de', 'de'],
])('a system in %j, with the choice %s, gets %s as %s writes it', (system, chosen, language, locale) => {
  expect(negotiate(system, chosen)).toEqual({ language, locale });
});
