import * as z from 'zod';
import { SlipwayError } from '../errors.ts';
import type { Identity } from '../phone/phone.ts';
import { failureIn, skippedFiles } from './upgrader-log.ts';

/** What a committed command file should lead to. It is stored, so that another run can take over. */
export const expectationSchema = z.object({
  /** The build that the phone should start. Absent where no image is applied, or none is known. */
  target: z.int().optional(),
  from: z.int().optional(),
  /** Images are applied; otherwise only the data partition changes. */
  updates: z.boolean(),
  full: z.boolean(),
  wipe: z.boolean(),
  factoryWipe: z.boolean(),
  /** Whether adb will answer once the phone has started. */
  adbAfter: z.enum(['on', 'off', 'unknown']),
});

export type Expectation = z.infer<typeof expectationSchema>;

export interface Seen {
  applying: boolean;
  finished: boolean;
  log: string;
}

export interface Ending {
  readonly build: number | undefined;
  readonly confirmed: boolean;
  /** The booted phone, where it could be read. */
  readonly identity?: Identity;
}

/** For a run that another program began: what its `ubuntu_command.applying` shows. */
export function expectationFrom(applying = ''): Expectation {
  const wipe = /^format data\b/m.test(applying);
  const version = [...applying.matchAll(/^update version-(\d{1,15})\b/gm)].at(-1)?.[1];
  return {
    target: version === undefined ? undefined : Number(version),
    updates: /^update /m.test(applying),
    full: /^format system\b/m.test(applying),
    wipe,
    factoryWipe: false,
    adbAfter: wipe ? 'off' : 'unknown',
  };
}

/** The ending of a run that was seen, on a phone that cannot be read afterwards. */
export function unread({ target, updates }: Expectation, seen: Seen): Ending {
  return { build: target, confirmed: !updates && seen.finished };
}

export function confirmBoot(identity: Identity, expected: Expectation, seen: Seen): Ending {
  const { build } = identity.installed;
  const failure = identity.upgrader.applying === undefined ? skippedFiles(seen.log) : failureIn(seen.log);
  if (failure) throw failure;
  if (build !== undefined && expected.target !== undefined && build !== expected.target) {
    throw new SlipwayError('wrong-build', `The phone started build ${build}, not ${expected.target}.`);
  }
  // A new build number is proof enough. A reset or a reinstall leaves the number as it was.
  const proven = expected.updates && build !== undefined && build !== expected.from;
  if (!proven && !seen.applying) {
    throw new SlipwayError(
      'outcome-unknown',
      'The phone has started, but nothing shows that recovery ran the commands.',
    );
  }
  const confirmed = expected.updates ? build !== undefined : seen.finished;
  return { build: build ?? expected.target, confirmed, identity };
}
