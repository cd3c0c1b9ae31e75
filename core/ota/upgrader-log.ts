import { remedyFor, SlipwayError } from '../errors.ts';
import type { Expectation } from '../ledger/known/expectation.ts';
import type { Effects } from '../ledger/record.ts';
import { msg } from '../text/message.ts';

const HARMLESS =
  /^Keyring doesn't exist|Invalid sparse file format|Failed to read sparse file|^mv: bad 'data\/\*'|^umount: .*Invalid argument/;
/** Lines that are followed by silence in a healthy run. */
const BEGINS_WORK = /^(System Image Upgrader|Loading keyring|Formatting|Applying update|Enabling)/;
/** A partition that is busy is mounted already. */
const SKIPPED_WIPE = /^Formatting: data\n(mount: (?!.*busy).*\/data\b.*)/m;
const QUOTED_LINES = 3;

export function isFinished(log: string): boolean {
  return /^Done upgrading/m.test(log);
}

/** The payloads that recovery has begun, in order. */
export function payloadsBegun(log: string): string[] {
  return [...log.matchAll(/^Applying update: (\S+)/gm)].map(([, name = '']) => name);
}

/** Recovery passes over a missing file, one that it cannot decode, and a wipe that it cannot do. It still says that it is done. */
export function skippedFiles(log: string): SlipwayError | undefined {
  const lines = [...(log.match(/Skipping missing file.*/g) ?? []), ...undecodedPayloads(log)].slice(0, 8);
  if (lines.length > 0)
    return new SlipwayError(
      'upgrader-failed',
      msg('Recovery left out part of the update: "{quoted}".', { quoted: lines.join(' | ') }),
    );
  const quoted = SKIPPED_WIPE.exec(log)?.[1];
  if (quoted === undefined) return undefined;
  return new SlipwayError('data-unusable', msg('Recovery left out the wipe: "{quoted}".', { quoted }));
}

/** Halium 9 has an xzcat complain before its first payload, and a pipe breaks where tar has found what it wants. */
function undecodedPayloads(log: string): string[] {
  const sections = log.split(/^Applying update: /m).slice(1);
  return sections.flatMap((section) => {
    const complaint = /^xzcat: (?!.*Broken pipe).*/m.exec(section)?.[0];
    return complaint ? [`${section.split(/\s/, 1).join()}: ${complaint}`] : [];
  });
}

/** Whether the log's last word is something other than the start of more work. */
export function endsInComplaint(log: string): boolean {
  return !BEGINS_WORK.test(tellingLines(log).at(-1) ?? 'Formatting');
}

/** Narrower than a complaint, which may be a warning that a healthy run prints. */
export function endsInError(log: string): boolean {
  return endsInComplaint(log) && /error|fail|no space/i.test(tellingLines(log).at(-1) ?? '');
}

/** What a run that has stopped did to the phone. With no log, it may have done anything. */
export function effectsIn(log: string, { updates, wipe }: Expectation): Effects {
  const blank = log.trim() === '';
  const touchedSystem = blank || /^(Formatting(?!: data)|Applying update)/m.test(log);
  const wipeBegan = blank || /^Formatting(?!: system)/m.test(log);
  const wentOn = isFinished(log) || /^Formatting: data[^]*^(Applying update|Enabling)/m.test(log);
  const wipeEnded = wentOn && !SKIPPED_WIPE.test(log);
  return {
    system: updates && touchedSystem ? 'unknown' : 'old',
    data: wipe && wipeEnded ? 'wiped' : wipe && wipeBegan ? 'unknown' : 'kept',
  };
}

export function changedNothing(log: string, expected: Expectation): boolean {
  const { system, data } = effectsIn(log, expected);
  return system === 'old' && data === 'kept';
}

/** Why an upgrader that has stopped did so, in its own words. */
export function failureIn(log: string, expected: Expectation): SlipwayError {
  const quoted = tellingLines(log).slice(-QUOTED_LINES).join(' | ').slice(-600);
  const message = quoted
    ? msg('Recovery stopped with: "{quoted}".', { quoted })
    : msg('The upgrader stopped before it was done, and left no log.');
  if (!changedNothing(log, expected)) {
    const remedy = expected.updates ? undefined : remedyFor('upgrader-failed', 'duringWipe');
    return new SlipwayError('upgrader-failed', message, { remedy });
  }
  if (/^Keyring expired/m.test(log)) return new SlipwayError('phone-clock', message);
  if (/^Invalid signature/m.test(log)) return new SlipwayError('phone-distrusts-server', message);
  // Halium 9 of April 2023 stops on any command file that names no device tarball.
  const isDelta = expected.updates && !expected.full;
  const remedy = remedyFor('upgrader-failed', isDelta ? 'unchangedByDelta' : 'unchanged');
  return new SlipwayError('upgrader-failed', message, { remedy });
}

function tellingLines(log: string): string[] {
  return log
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line && !HARMLESS.test(line));
}
