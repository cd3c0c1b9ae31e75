import { SlipwayError } from '../errors.ts';

const HARMLESS = /^Keyring doesn't exist|Invalid sparse file format|^umount: .*Invalid argument/;
const QUOTED_LINES = 3;

export function isFinished(log: string): boolean {
  return /^Done upgrading/m.test(log);
}

/** Recovery passes over a file that is missing, and still says that it is done. */
export function skippedFiles(log: string): SlipwayError | undefined {
  const lines = log.match(/Skipping missing file.*/g);
  return lines ? failed(`Recovery left out part of the update: "${lines.join(' | ')}".`) : undefined;
}

/** Whether the run got as far as changing the phone. Where the log shows nothing, it may have. */
export function changedThePhone(log: string): boolean {
  return !/^(Invalid signature: |Keyring expired)/m.test(log) || /^(Formatting|Applying update)/m.test(log);
}

/** Why an upgrader that has stopped did so, in its own words. */
export function failureIn(log: string): SlipwayError {
  const lines = log
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line && !HARMLESS.test(line));
  if (lines.length === 0) return failed('The upgrader stopped before it was done, and left no log.');
  const message = `Recovery stopped with: "${lines.slice(-QUOTED_LINES).join(' | ').slice(-600)}".`;
  if (changedThePhone(log)) return failed(message);
  return new SlipwayError(/^Keyring expired/m.test(log) ? 'phone-clock' : 'phone-distrusts-server', message);
}

function failed(message: string): SlipwayError {
  return new SlipwayError('upgrader-failed', message);
}
