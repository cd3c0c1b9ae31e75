import type { Note } from '../../core/install/recipe.ts';
import { needsConsent, type Order } from '../../core/order/order.ts';
import { stepsOf } from '../../core/order/steps.ts';
import type { ProposalView, ProposedPhone } from '../../core/proposal/view.ts';
import { english } from '../../core/text/message.ts';
import { printableLine } from '../../core/text/printable.ts';
import type { Invocation } from '../invocation.ts';
import { askFor, askToWipe } from './consent.ts';
import { describeBuild, describePhone } from './wording.ts';

export function describeNote({ title, description, link }: Note): string {
  return [`${title}:`, description, link].filter(Boolean).join(' ');
}

export function numberedSteps(order: Order): string[] {
  return stepsOf(order).map((step, at) => printableLine(`${at + 1}. ${english(step)}`));
}

/** Shows a proposal, and throws unless the person agrees. `later` names the phones that a line takes as they come. */
export async function askToStart(
  call: Invocation,
  order: Order,
  { phones, skipped }: ProposalView,
  later?: string,
): Promise<void> {
  const section = (title: string, lines: readonly string[]): void => {
    if (lines.length > 0)
      call.out.note([title, ...lines.map((line) => `  ${line}`)].map(printable).join('\n'));
  };
  for (const [model, alike] of Map.groupBy(phones, ({ model, modelName }) => modelName ?? model)) {
    section(`Read this for the ${model}:`, [
      ...(alike[0]?.notes?.map((note) => `- ${describeNote(note)}`) ?? []),
      ...alike.flatMap(({ id, androidVersion }) =>
        androidVersion ? `${id} runs Android ${androidVersion}.` : [],
      ),
    ]);
  }
  section('Steps:', numberedSteps(order));
  section(
    later ? 'Left out for now:' : 'Left out:',
    skipped.map((phone) => `${describePhone(phone)}: ${phone.reason}`),
  );
  const prefix = later ? 'attached now: ' : '';
  section('Phones:', [...(later ? [later] : []), ...phones.flatMap((phone) => linesOf(phone, prefix))]);
  await (needsConsent(order) ? askToWipe(call, order) : askFor(call, 'yes'));
}

/** The indent stays. */
function printable(line: string): string {
  return line.replace(/\S.*/s, printableLine);
}

function linesOf(phone: ProposedPhone, prefix: string): string[] {
  const { target, warnings } = phone;
  const gets =
    target &&
    target.build !== null &&
    `gets ${describeBuild(target.build, target.buildName)} of ${target.channel}`;
  const details = [...(gets ? [gets] : []), ...warnings.map((warning) => `warning: ${warning}`)];
  return [prefix + describePhone(phone), ...details.map((detail) => `  ${detail}`)];
}
