import { html, raw } from 'hono/html';
import type { Language } from '../text/languages.ts';
import { loadTranslator } from '../text/load-translator.ts';
import { type Message, type Value, verbatim } from '../text/message.ts';
import type { Translator } from '../text/translator.ts';
import { CHART_STYLE } from './batch-charts.ts';

export type Markup = ReturnType<typeof html>;

/** A heading and its value. One with an empty value is left out. */
export type Fact = readonly [Value, Value | null | undefined];

/** Apart, so that the window's content security policy can admit it by its hash. */
export const PAGE_STYLE = `
  body { font: 10pt/1.4 system-ui, sans-serif; color: #000; background: #fff; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
  dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.2rem 1.5rem; }
  dt { font-weight: 600; }
  dd { margin: 0; overflow-wrap: anywhere; }
  table { border-collapse: collapse; width: 100%; margin-top: 1.5rem; }
  th, td { text-align: left; vertical-align: top; padding: 0.25rem 0.6rem 0.25rem 0; border-bottom: 1px solid #bbb; }
  tr { break-inside: avoid; }
  .failed { font-weight: 700; }
  .notes td { font-weight: 400; padding-left: 1.5rem; overflow-wrap: anywhere; }
  tr:has(+ .notes) td { border: 0; }
  .changes td { overflow-wrap: anywhere; }
  h2 + table { margin-top: 0; }
  .certificate { max-width: 42rem; margin: auto; }
  .certificate + .certificate { break-before: page; margin-top: 4rem; }
  .certificate h2 { font-size: 11pt; margin: 1.2rem 0 0.4rem; border-bottom: 1px solid #000; }
  .certificate dl { grid-template-columns: 11rem 1fr; margin: 0; }
  .certificate dt { overflow-wrap: anywhere; }
  .signature { display: grid; grid-template-columns: 1fr 2fr; gap: 2rem; margin-top: 4rem; break-inside: avoid; }
  .signature p { border-top: 1px solid #000; margin: 0; }
  @media print { body, .certificate + .certificate { margin-block: 0; } }
${CHART_STYLE}`;

const CHUNK_LENGTH = 32_768;

/** Writes the parts of a page to print, in one language. `html` escapes all that it is given. */
export class PageWriter {
  readonly translator: Translator;

  static async in(language?: Language): Promise<PageWriter> {
    return new PageWriter(await loadTranslator(language));
  }

  private constructor(translator: Translator) {
    this.translator = translator;
  }

  say(value: Value | null | undefined): string {
    return typeof value === 'string' ? value : this.translator.say(verbatim(value ?? ''));
  }

  facts(facts: readonly Fact[]): Markup {
    const said = facts.map(([name, value]) => [this.say(name), this.say(value)]);
    // prettier-ignore
    return html`<dl>${said.map(([name, value]) => value && html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;
  }

  /** The page is made as it is read, so that one of any length takes little memory. */
  async *page(title: Message, body: Iterable<Markup> | AsyncIterable<Markup>): AsyncGenerator<string> {
    // prettier-ignore
    let text = String(await html`<!doctype html>
<html lang="${this.translator.language}">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${this.say(title)}</title>
<style>${raw(PAGE_STYLE)}</style>
<main>
`);
    for await (const part of body) {
      text += `${String(part)}\n`;
      if (text.length < CHUNK_LENGTH) continue;
      yield text;
      text = '';
    }
    yield `${text}</main>\n</html>\n`;
  }
}

export function utc(iso: string): string {
  return `${iso.slice(0, 19).replace('T', ' ')} UTC`;
}
