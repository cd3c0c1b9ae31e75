import { remedyFor } from '../errors.ts';
import type { Config } from '../config/config.ts';
import { type Check, check, failedCheck } from '../job/check.ts';
import type { DataChanges, Flag } from '../order/flags.ts';
import type { StagingOptions } from '../order/order.ts';
import type { PhoneInfo, StagingDirInfo } from '../phone/session.ts';
import type { InstallPass } from '../plan/install-plan.ts';
import { list, type Message, moment, msg, sentences, type Value, withTerminalText } from '../text/message.ts';
import { type Chain, keyringsToLoad } from '../trust/chain.ts';
import { expiresBy, fingerprintOf, type Keyring } from '../trust/keyring.ts';
import { readKeyringIfSound } from '../trust/root.ts';
import { isForOldGnupg } from '../trust/signature.ts';
import { FLAG_NAMES } from '../words/order.ts';
import { flagsAfterRun, flagsThatAre } from './halium.ts';

export const WRONG_RECOVERY = msg('This recovery has no system-image-upgrader, and would ignore the update.');

/** Between the last look at the clock and recovery's. */
const REBOOT_SECONDS = 60;

/** The checks that need no look at the cache. A job makes them again just before its commit. */
export function checkPhone(
  { settings }: Config,
  info: PhoneInfo,
  order: StagingOptions,
  trust?: Trust,
): Check[] {
  return [
    checkRecovery(info),
    checkBattery(info, settings.value('apply_min_battery'), order.ignoreBattery),
    ...(trust ? [checkTrust(info, trust), checkClock(info, trust)] : []),
  ];
}

function checkRecovery({ mode, upgrader }: PhoneInfo): Check {
  const name = msg('Recovery');
  if (mode === 'booted') return check(name, 'unknown', msg('It is checked after the phone restarts.'));
  return upgrader.installed
    ? check(name, 'pass', msg('It is an Ubuntu Touch recovery.'))
    : failedCheck(name, 'wrong-recovery', WRONG_RECOVERY);
}

export function checkBattery({ battery }: PhoneInfo, least: number, ignore = false): Check {
  const name = msg('Battery');
  if (battery === undefined)
    return check(name, 'unknown', msg('The phone does not report its battery level.'));
  if (battery >= least) return check(name, 'pass', msg('The battery is at {battery}%.', { battery }));
  const detail = msg('The battery is at {battery}%. It needs at least {least}%.', { battery, least });
  return ignore ? check(name, 'warn', detail) : failedCheck(name, 'low-battery', detail);
}

/** `prepared` says that a job has tried to mount it, which a mere look does not. */
export function checkCache(
  { mode }: PhoneInfo,
  { condition, detail, folder }: StagingDirInfo,
  prepared: boolean,
): Check {
  const name = msg('Cache');
  if (mode === 'recovery' && condition === 'unmounted' && !prepared)
    return check(name, 'unknown', msg('It is not mounted yet. A job mounts and checks it.'));
  if (condition === 'usable')
    return check(
      name,
      'pass',
      msg('Files can be copied to {folder}, and they stay there after a restart.', { folder }),
    );
  const reason = {
    unmounted: msg('{folder} is not on a mounted partition', { folder }),
    volatile: msg('{folder} is in memory, and the reboot would erase it', { folder }),
    unwritable: msg('{folder} cannot be written', { folder }),
  }[condition];
  const text = detail ? msg('{reason} ({detail}).', { reason, detail }) : msg('{fault}.', { fault: reason });
  if (mode === 'booted')
    return check(name, 'warn', sentences(text, msg('The files will be copied in recovery mode.')));
  return failedCheck(name, 'cache-unusable', text, remedyFor('cache-unusable', 'inRecovery'));
}

/** The phone's root keyring, unpacked. Most often it is the very file that the station trusts. */
export async function readPhoneRoot(tarball: Buffer | undefined, chain: Chain): Promise<Keyring | undefined> {
  return tarball && (tarball.equals(chain.root.tarball) ? chain.root : await readKeyringIfSound(tarball));
}

export interface Trust {
  readonly chain: Chain;
  readonly phoneRoot: Keyring | undefined;
  /** Names of local tarballs that the chain did not sign. */
  readonly unsigned: readonly string[];
  readonly acceptUnverified?: boolean;
}

export function checkTrust({ mode, skipsVerification }: PhoneInfo, trust: Trust): Check {
  const name = msg('Root key');
  const objection = objectionOf(trust, mode === 'recovery');
  if (!objection) {
    return trust.phoneRoot
      ? check(name, 'pass', msg("The phone trusts this server's root key."))
      : check(
          name,
          'unknown',
          msg('The system has no root keyring. Recovery checks its own before it formats.'),
        );
  }
  if (trust.acceptUnverified && mode === 'booted') {
    return check(
      name,
      'warn',
      sentences(
        objection,
        msg('The files will be copied in recovery mode, if that recovery does not check signatures.'),
      ),
    );
  }
  if (trust.acceptUnverified && skipsVerification) {
    return check(
      name,
      'warn',
      sentences(objection, msg('Its recovery skips verification, as you accepted.')),
    );
  }
  const optIn = remedyFor('phone-distrusts-server', 'skipsVerification');
  const unsigned = remedyFor('phone-distrusts-server', 'unsigned');
  const remedy = skipsVerification ? optIn : trust.unsigned.length > 0 ? unsigned : undefined;
  return failedCheck(name, 'phone-distrusts-server', objection, remedy);
}

function objectionOf({ chain, phoneRoot, unsigned }: Trust, needsRoot: boolean): Message | undefined {
  if (unsigned.length > 0)
    return msg('No key that the phone trusts has signed {unsigned}.', { unsigned: list(unsigned, 'and') });
  if (!phoneRoot) return needsRoot ? msg('This recovery has no readable root keyring.') : undefined;
  const known = phoneRoot.keys.map(fingerprintOf);
  if (chain.master.signers.every((signer) => known.includes(signer))) return undefined;
  return msg("The phone trusts the root {known}, but this server's is {signers}.", {
    known: list(known, 'and'),
    signers: list(chain.master.signers, 'and'),
  });
}

function checkClock({ clock }: PhoneInfo, { chain, phoneRoot }: Trust): Check {
  const name = msg('Clock');
  if (clock === undefined) return check(name, 'unknown', msg('The phone does not report its date.'));
  const date = moment(clock * 1000);
  const expired = [phoneRoot ?? chain.root, ...keyringsToLoad(chain)].find((keyring) =>
    expiresBy(keyring, clock + REBOOT_SECONDS),
  );
  return expired
    ? failedCheck(
        name,
        'phone-clock',
        msg("The phone's clock says {date}. On that date, the {type} keyring has expired.", {
          date,
          type: expired.type,
        }),
      )
    : check(name, 'pass', msg("The phone's clock says {date}. All keys are valid on that date.", { date }));
}

/** Recovery finds that it cannot check a payload's signature only after it has formatted the system. */
export async function checkSignatures(passes: readonly InstallPass[]): Promise<Check> {
  const name = msg('Signatures');
  const signed = passes.flatMap(({ chain, payloads }) => [
    ...keyringsToLoad(chain).map(({ type, file }) => ({
      name: msg('The {type} keyring', { type }),
      signature: file.signature,
    })),
    ...payloads,
  ]);
  for (const file of signed) {
    if (await isForOldGnupg(file.signature, file.name)) continue;
    return failedCheck(
      name,
      'phone-distrusts-server',
      msg("{name} has a kind of signature that recovery's GnuPG 1.4 cannot check.", { name: file.name }),
      remedyFor('phone-distrusts-server', 'newSignature'),
    );
  }
  return check(name, 'pass', msg('Recovery can check every signature.'));
}

/** The terminal has the names that recovery knows them by. */
function namesOf(flags: readonly Flag[]): Value {
  return list(flags.map((flag) => withTerminalText(FLAG_NAMES[flag], flag)));
}

export function checkFlags(
  changes: DataChanges,
  sdk: number | undefined,
  channel: string | undefined,
): Check[] {
  const name = msg('Flags');
  const flags = flagsAfterRun(changes, sdk, channel);
  const [lost, unknown] = [flagsThatAre('lost', flags), flagsThatAre('unknown', flags)];
  const doubts = [
    lost.length > 0 && msg('This phone will lose {flags}.', { flags: namesOf(lost) }),
    unknown.length > 0 &&
      msg('This phone may lose {flags}, as Halium 9 and 11 recoveries do.', { flags: namesOf(unknown) }),
    flags.factory_wipe &&
      flags.factory_wipe !== 'set' &&
      (flags.factory_wipe === 'lost'
        ? msg('The data is wiped, but the phone will start without the factory flag.')
        : msg('The data is wiped, but the phone may start without the factory flag.')),
  ].filter(Boolean);
  if (Object.keys(flags).length === 0) return [];
  return [
    doubts.length > 0
      ? check(name, 'warn', sentences(...doubts))
      : check(name, 'pass', msg('This recovery keeps the options that you chose.')),
  ];
}
