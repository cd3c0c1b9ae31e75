import { html } from 'hono/html';
import { ERRORS } from '../errors.ts';
import type { BatchStats } from '../ledger/ledger.ts';
import { STAGES } from '../ledger/record.ts';
import { msg, toMessage } from '../text/message.ts';
import type { Translator } from '../text/translator.ts';
import { stageName } from '../words/order.ts';

type Markup = ReturnType<typeof html>;

interface Bar {
  readonly label: string;
  readonly text: string | number;
  /** The lengths of its two parts. */
  readonly good?: number;
  readonly bad?: number;
}

export const CHART_STYLE = `
  .charts { display: grid; grid-template-columns: 1fr 1fr; gap: 1rem 2.5rem; margin-top: 1.5rem; }
  .charts section { break-inside: avoid; }
  .charts h2 { font-size: 11pt; margin: 0 0 0.3rem; }
  .charts :is(table, p) { margin: 0; }
  .charts :is(th, td) { border: 0; padding-block: 0.1rem; font-weight: 400; vertical-align: middle; }
  .charts td:nth-child(2) { width: 35%; }
  .charts td:last-child { text-align: right; white-space: nowrap; }
`;

/** Drawn as SVG, which a browser prints where it would leave out a background. */
export function batchCharts(
  { byHour, stageSeconds, failuresByCause, failuresBySlot }: BatchStats,
  { say }: Translator,
): Markup {
  const hasStations = new Set(failuresBySlot.map(({ station }) => station)).size > 1;
  const charts = {
    [say(msg('Jobs in each hour (UTC)'))]: byHour.map(({ hour, passed, failed }) => ({
      label: hour.slice(0, 16).replace('T', ' '),
      text: say(msg('{passed} passed, {failed} failed', { passed, failed })),
      good: passed,
      bad: failed,
    })),
    [say(msg('Time in each stage'))]: STAGES.flatMap((stage) => {
      const good = stageSeconds[stage];
      return good === undefined
        ? []
        : { label: say(stageName(stage)), text: say(msg('{seconds} s', { seconds: good })), good };
    }),
    [say(msg('Failures by cause'))]: failuresByCause.map(({ code, jobs }) => ({
      label: code in ERRORS ? say(toMessage(ERRORS[code].title)) : code,
      text: jobs,
      bad: jobs,
    })),
    [say(msg('Failures by slot'))]: failuresBySlot.map(({ station, slot, jobs }) => ({
      label: `${hasStations ? `${station}: ` : ''}${slot ?? say(msg('Unknown'))}`,
      text: jobs,
      bad: jobs,
    })),
  };
  // prettier-ignore
  return html`<div class="charts">${Object.entries(charts).map(([title, bars]) => html`<section><h2>${title}</h2>${bars.length > 0 ? chartOf(bars) : html`<p>${say(msg('None.'))}</p>`}</section>`)}</div>`;
}

function chartOf(bars: readonly Bar[]): Markup {
  const longest = Math.max(...bars.map(({ good = 0, bad = 0 }) => good + bad)) || 1;
  const share = (length: number): string => `${((length / longest) * 100).toFixed(1)}%`;
  // prettier-ignore
  return html`<table>${bars.map(({ label, text, good = 0, bad = 0 }) => html`<tr><th scope="row">${label}</th>
<td><svg width="100%" height="10" aria-hidden="true"><rect width="${share(good)}" height="10" fill="#7fb2e0"/><rect x="${share(good)}" width="${share(bad)}" height="10" fill="#a11"/></svg></td>
<td>${text}</td></tr>`)}</table>`;
}
