import type { JobRecord } from '../ledger/record.ts';
import { isUnconfirmed } from '../ledger/unconfirmed.ts';
import { type Message, msg } from '../text/message.ts';
import { outcomeWord, presentResult } from '../words/result.ts';
import { type Version, versionAfter, versionBefore, versionWithBuild } from '../words/version.ts';

const SYSTEM = { old: msg('Not changed'), new: msg('Changed'), unknown: msg('May be incomplete') };
const DATA = { kept: msg('Kept'), wiped: msg('Wiped'), unknown: msg('Not known') };

/** A heading, and what a job has under it. */
export type Column = readonly [Message, (job: JobRecord) => Message | null];

const cellOf = (version: Version | undefined): Message | null =>
  version ? versionWithBuild({ ...version, channel: null }) : null;

export const RESULT_COLUMNS: readonly Column[] = [
  [msg('Before'), (job) => cellOf(versionBefore(job))],
  [msg('After'), (job) => cellOf(versionAfter(job))],
  [msg('Result'), resultOf],
  [msg('System'), ({ system }) => system && SYSTEM[system]],
  [msg('Data'), ({ data }) => data && DATA[data]],
];

/** The result's word, with what proves it. */
function resultOf(job: JobRecord): Message {
  const { outcome, error, vouched, confirmed, data } = job;
  const { word, detail } = presentResult(job);
  if (error && detail) return msg('{result}: {cause}', { result: word, cause: detail });
  if (error || outcome === null) return word;
  if (outcome === 'staged') return msg('Copied, not installed');
  const result = outcomeWord(outcome, data);
  if (vouched) return msg('{result}, confirmed by {name}', { result, name: vouched.by });
  if (isUnconfirmed(job)) return msg('{result}, not confirmed', { result });
  if (outcome !== 'updated' && outcome !== 'installed') return result;
  return confirmed
    ? msg('{result}, version read back', { result })
    : msg('{result}, version not read back', { result });
}
