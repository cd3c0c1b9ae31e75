import { remedyFor } from '../errors.ts';
import type { Config } from '../config/config.ts';
import { type Check, failedCheck } from '../job/check.ts';
import type { DataChanges } from '../order/flags.ts';
import type { StagingOptions } from '../order/order.ts';
import type { PhoneInfo, StagingDirInfo } from '../phone/session.ts';
import type { InstallPass } from '../plan/install-plan.ts';
import { type Chain, keyringsToLoad } from '../trust/chain.ts';
import { expiresBy, fingerprintOf, type Keyring } from '../trust/keyring.ts';
import { readKeyringIfSound } from '../trust/root.ts';
import { isForOldGnupg } from '../trust/signature.ts';
import { flagsAfterRun, flagsThatAre } from './halium.ts';

export const WRONG_RECOVERY = 'This recovery has no system-image-upgrader, and would ignore the update.';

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
  const name = 'Recovery';
  if (mode === 'booted')
    return { name, status: 'unknown', detail: 'It is checked after the phone restarts.' };
  return upgrader.installed
    ? { name, status: 'pass', detail: 'It is an Ubuntu Touch recovery.' }
    : failedCheck(name, 'wrong-recovery', WRONG_RECOVERY);
}

export function checkBattery({ battery }: PhoneInfo, least: number, ignore = false): Check {
  const name = 'Battery';
  if (battery === undefined)
    return { name, status: 'unknown', detail: 'The phone does not report its battery level.' };
  if (battery >= least) return { name, status: 'pass', detail: `The battery is at ${battery}%.` };
  const detail = `The battery is at ${battery}%. It needs at least ${least}%.`;
  return ignore ? { name, status: 'warn', detail } : failedCheck(name, 'low-battery', detail);
}

/** `prepared` says that a job has tried to mount it, which a mere look does not. */
export function checkCache(
  { mode }: PhoneInfo,
  { condition, detail, folder }: StagingDirInfo,
  prepared: boolean,
): Check {
  const name = 'Cache';
  if (mode === 'recovery' && condition === 'unmounted' && !prepared)
    return { name, status: 'unknown', detail: 'It is not mounted yet. A job mounts and checks it.' };
  if (condition === 'usable')
    return {
      name,
      status: 'pass',
      detail: `Files can be copied to ${folder}, and they stay there after a restart.`,
    };
  const reason = {
    unmounted: `${folder} is not on a mounted partition`,
    volatile: `${folder} is in memory, and the reboot would erase it`,
    unwritable: `${folder} cannot be written`,
  }[condition];
  const text = `${reason}${detail ? ` (${detail})` : ''}.`;
  if (mode === 'booted')
    return { name, status: 'warn', detail: `${text} The files will be copied in recovery mode.` };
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
  const name = 'Root key';
  const objection = objectionOf(trust, mode === 'recovery');
  if (!objection) {
    return trust.phoneRoot
      ? { name, status: 'pass', detail: "The phone trusts this server's root key." }
      : {
          name,
          status: 'unknown',
          detail: 'The system has no root keyring. Recovery checks its own before it formats.',
        };
  }
  if (trust.acceptUnverified && mode === 'booted') {
    return {
      name,
      status: 'warn',
      detail: `${objection} The files will be copied in recovery mode, if that recovery does not check signatures.`,
    };
  }
  if (trust.acceptUnverified && skipsVerification) {
    return { name, status: 'warn', detail: `${objection} Its recovery skips verification, as you accepted.` };
  }
  const optIn = remedyFor('phone-distrusts-server', 'skipsVerification');
  const unsigned = remedyFor('phone-distrusts-server', 'unsigned');
  const remedy = skipsVerification ? optIn : trust.unsigned.length > 0 ? unsigned : undefined;
  return failedCheck(name, 'phone-distrusts-server', objection, remedy);
}

function objectionOf({ chain, phoneRoot, unsigned }: Trust, needsRoot: boolean): string | undefined {
  if (unsigned.length > 0) return `No key that the phone trusts has signed ${unsigned.join(' and ')}.`;
  if (!phoneRoot) return needsRoot ? 'This recovery has no readable root keyring.' : undefined;
  const known = phoneRoot.keys.map(fingerprintOf);
  if (chain.master.signers.every((signer) => known.includes(signer))) return undefined;
  return `The phone trusts the root ${known.join(' and ')}, but this server's is ${chain.master.signers.join(' and ')}.`;
}

function checkClock({ clock }: PhoneInfo, { chain, phoneRoot }: Trust): Check {
  const name = 'Clock';
  if (clock === undefined) return { name, status: 'unknown', detail: 'The phone does not report its date.' };
  const date = new Date(clock * 1000).toUTCString();
  const expired = [phoneRoot ?? chain.root, ...keyringsToLoad(chain)].find((keyring) =>
    expiresBy(keyring, clock + REBOOT_SECONDS),
  );
  return expired
    ? failedCheck(
        name,
        'phone-clock',
        `The phone's clock says ${date}. On that date, the ${expired.type} keyring has expired.`,
      )
    : { name, status: 'pass', detail: `The phone's clock says ${date}. All keys are valid on that date.` };
}

/** Recovery finds that it cannot check a payload's signature only after it has formatted the system. */
export async function checkSignatures(passes: readonly InstallPass[]): Promise<Check> {
  const name = 'Signatures';
  const signed = passes.flatMap(({ chain, payloads }) => [
    ...keyringsToLoad(chain).map(({ type, file }) => ({
      name: `The ${type} keyring`,
      signature: file.signature,
    })),
    ...payloads,
  ]);
  for (const file of signed) {
    if (await isForOldGnupg(file.signature, file.name)) continue;
    return failedCheck(
      name,
      'phone-distrusts-server',
      `${file.name} has a kind of signature that recovery's GnuPG 1.4 cannot check.`,
      remedyFor('phone-distrusts-server', 'newSignature'),
    );
  }
  return { name, status: 'pass', detail: 'Recovery can check every signature.' };
}

export function checkFlags(
  changes: DataChanges,
  sdk: number | undefined,
  channel: string | undefined,
): Check[] {
  const name = 'Flags';
  const flags = flagsAfterRun(changes, sdk, channel);
  const [lost, unknown] = [flagsThatAre('lost', flags), flagsThatAre('unknown', flags)];
  const factory = flags.factory_wipe === 'lost' ? 'will' : 'may';
  const doubts = [
    lost.length > 0 && `This phone will lose ${lost.join(', ')}.`,
    unknown.length > 0 && `This phone may lose ${unknown.join(', ')}, as Halium 9 and 11 recoveries do.`,
    flags.factory_wipe &&
      flags.factory_wipe !== 'set' &&
      `The data is wiped, but the phone ${factory} start without the factory flag.`,
  ].filter(Boolean);
  if (Object.keys(flags).length === 0) return [];
  return [
    doubts.length > 0
      ? { name, status: 'warn', detail: doubts.join(' ') }
      : { name, status: 'pass', detail: 'This recovery keeps the options that you chose.' },
  ];
}
