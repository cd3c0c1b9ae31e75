import { html } from 'hono/html';
import { SlipwayError } from '../errors.ts';
import { type History, lastJob, type Ledger, noSuchJob } from '../ledger/ledger.ts';
import type { JobRecord } from '../ledger/record.ts';
import { wipes } from '../order/order.ts';
import type { Language } from '../text/languages.ts';
import { type Message, msg, sentences, toMessage } from '../text/message.ts';
import { describeModel } from '../text/model.ts';
import { checkWords, failedHookWords, fieldLabel } from '../words/history.ts';
import { taskOf } from '../words/order.ts';
import { presentResult } from '../words/result.ts';
import { versionAfter, versionBefore, versionWithBuild } from '../words/version.ts';
import { type Fact, type Markup, PageWriter, utc } from './page.ts';

/** One page about one job that has ended. */
export async function certificate(
  history: History,
  id: number,
  language?: Language,
): Promise<AsyncIterable<string>> {
  const job = await history.get(id);
  if (!job) throw noSuchJob(id);
  if (job.outcome === null) {
    throw new SlipwayError('usage', msg('Job {id} is still running.', { id: String(id) }), {
      remedy: msg('Wait until it has ended.'),
    });
  }
  const writer = await PageWriter.in(language);
  return writer.page(msg('Certificate for {serial}', { serial: job.serial }), [pageOf(job, writer)]);
}

/** A page for each job of a batch, but for failed tries that the phone's next job has replaced. */
export async function batchCertificates(
  { batches, history }: Ledger,
  batch: string,
  language?: Language,
): Promise<AsyncIterable<string>> {
  await batches.require(batch);
  if (!(await lastJob(history, { batch }))) {
    throw new SlipwayError('usage', msg('The batch {id} has no jobs yet.', { id: batch }), {
      remedy: msg('Print the certificates when its phones are done.'),
    });
  }
  const writer = await PageWriter.in(language);
  async function* pages(): AsyncGenerator<Markup> {
    for await (const job of history.find({ batch, oldestFirst: true })) {
      const isReplaced = job.error && (await lastJob(history, { batch, phone: job.phone }))?.key !== job.key;
      if (job.outcome !== null && !isReplaced) yield pageOf(job, writer);
    }
  }
  return writer.page(msg('Certificates of batch {id}', { id: batch }), pages());
}

function pageOf(job: JobRecord, writer: PageWriter): Markup {
  const sections: [Message, Fact[]][] = [
    [msg('Phone'), phoneFacts(job)],
    [msg('What was done'), workFacts(job)],
    [msg("The owner's data"), wipeFacts(job)],
    [msg('Who did it'), authorFacts(job)],
  ];
  // prettier-ignore
  return html`<article class="certificate">
<h1>${writer.say(titleOf(job))}</h1>
${sections.map(([title, facts]) => facts.length > 0 && html`<h2>${writer.say(title)}</h2>${writer.facts(facts)}`)}
<div class="signature"><p>${writer.say(msg('Date'))}</p><p>${writer.say(msg('Signature'))}</p></div>
</article>`;
}

/** Only a wipe that was read back is certified as one. */
function titleOf(job: JobRecord): Message {
  const { wipe, error } = job;
  if (error) return msg('Record of a job that was not completed');
  if (!hasWiped(job) || !wipe?.verified) return msg('Record of work');
  return wipe.method === 'overwrite'
    ? msg('Certificate of data overwriting')
    : msg('Certificate of data deletion');
}

/** `data` alone may tell of an earlier job's wipe. */
function hasWiped({ order, data }: JobRecord): boolean {
  return wipes(order) && data === 'wiped';
}

function phoneFacts({ model, modelName, serial, fields = {} }: JobRecord): Fact[] {
  return [
    [msg('Model'), describeModel(model, modelName) ?? msg('Not known')],
    [msg('Serial'), serial],
    ...Object.entries(fields).map(([name, value]): Fact => [fieldLabel(name), value]),
  ];
}

function workFacts(job: JobRecord): Fact[] {
  // The check and the hooks have their own lines, and what a failed hook printed may hold a token.
  const { word, detail, cause, effects, advice } = presentResult({
    ...job,
    check: undefined,
    failedHooks: undefined,
  });
  const [before, after] = [versionBefore(job), versionAfter(job)];
  return [
    [msg('Task'), taskOf(job.order)],
    [msg('Result'), word],
    // The cause of a failure may quote a hook, or a path on the station.
    [msg('Details'), job.error ? effects : sentences(detail, cause, effects, advice)],
    [msg('Error'), job.error && toMessage(job.error.title)],
    [msg('Version before'), before && versionWithBuild(before)],
    [msg('Version after'), after && versionWithBuild(after)],
    [msg('How the version was verified'), versionProof(job)],
    [msg('Check'), checkWords(job)],
    [msg('Hooks'), sentences(...failedHookWords(job))],
  ];
}

function versionProof({ outcome, confirmed, vouched }: JobRecord): Message | undefined {
  if (outcome !== 'updated' && outcome !== 'installed') return undefined;
  if (confirmed) return msg('Slipway read it from the started phone.');
  return vouched
    ? msg('Only by a person who looked at the phone.')
    : msg('Slipway did not read it from the started phone.');
}

function wipeFacts(job: JobRecord): Fact[] {
  if (!hasWiped(job)) return [];
  const { method = 'delete', verified = false, secureDiscard } = job.wipe ?? {};
  const unread = msg('Not verified. Slipway did not read the data partition after the wipe.');
  if (method === 'overwrite') {
    return [
      [
        msg('Method'),
        sentences(
          msg('The whole data partition was overwritten with zeros.'),
          secureDiscard &&
            msg('The storage also accepted a secure discard, whose effect cannot be read back.'),
        ),
      ],
      [
        msg('Verification'),
        verified ? msg('Slipway read the partition back after it was overwritten.') : unread,
      ],
      [
        msg('Limits'),
        msg(
          'Overwriting does not reach the spare blocks of flash memory, or other partitions and memory cards. In the terms of NIST SP 800-88 it is at most Clear, and never Purge.',
        ),
      ],
    ];
  }
  return [
    [
      msg('Method'),
      verified
        ? msg("The owner's files, apps and settings were deleted.")
        : msg("The phone was told to delete the owner's files, apps and settings."),
    ],
    [
      msg('Verification'),
      verified
        ? msg("Slipway listed the data partition after the wipe, and found none of the owner's files.")
        : unread,
    ],
    [
      msg('Limits'),
      msg(
        'Deleting is not erasing. Special tools may still recover deleted files, and a memory card is not changed.',
      ),
    ],
  ];
}

function authorFacts(job: JobRecord): Fact[] {
  const { slipway, operator, station, slot, batch, startedAt, endedAt, key } = job;
  return [
    [msg('Operator'), operator ?? msg('Not recorded')],
    [msg('Station'), station],
    [msg('Slot'), slot],
    [msg('Batch'), batch],
    [msg('Start time'), utc(startedAt)],
    [msg('End time'), endedAt && utc(endedAt)],
    [msg('Tool'), slipway ? `Slipway ${slipway}` : msg('Slipway, version not recorded')],
    [msg('Job'), key],
  ];
}
