import { type ErrorCode, type Problem, SlipwayError } from '../errors.ts';
import type { Identity, StagingDirInfo } from '../phone/phone.ts';
import { type Chain, keyringsToLoad } from '../trust/chain.ts';
import { expiresBy, fingerprintOf, type Keyring } from '../trust/keyring.ts';
import { readKeyringIfSound } from '../trust/root.ts';

export interface Check {
  readonly name: string;
  /** `unknown` is what cannot be seen in the phone's present mode. */
  readonly status: 'pass' | 'warn' | 'fail' | 'unknown';
  readonly detail: string;
  readonly problem?: Problem;
}

/** Between the last look at the clock and recovery's. */
const REBOOT_SECONDS = 60;

function failedCheck(name: string, code: ErrorCode, detail: string, remedy?: string): Check {
  return { name, status: 'fail', detail, problem: new SlipwayError(code, detail, { remedy }).toJSON() };
}

export function enforce(...checks: Check[]): void {
  const problem = checks.find(({ problem }) => problem)?.problem;
  if (problem) throw new SlipwayError(problem.code, problem.message, problem);
}

export function checkRecovery({ mode, upgrader }: Pick<Identity, 'mode' | 'upgrader'>): Check {
  const name = 'Recovery';
  if (mode === 'booted') return { name, status: 'unknown', detail: 'It is seen once the phone reboots.' };
  return upgrader.installed
    ? { name, status: 'pass', detail: 'It is an Ubuntu Touch recovery.' }
    : failedCheck(
        name,
        'wrong-recovery',
        'This recovery has no system-image-upgrader, and would ignore the update.',
      );
}

export function checkBattery({ battery }: Identity, least: number, ignore = false): Check {
  const name = 'Battery';
  if (battery === undefined)
    return { name, status: 'unknown', detail: 'The phone does not tell its charge.' };
  if (battery >= least) return { name, status: 'pass', detail: `It is at ${battery}%.` };
  const detail = `The battery is at ${battery}%, under the ${least}% of apply_min_battery.`;
  return ignore ? { name, status: 'warn', detail } : failedCheck(name, 'low-battery', detail);
}

export function checkCache({ mode }: Identity, { condition, detail, folder }: StagingDirInfo): Check {
  const name = 'Cache';
  if (condition === 'usable')
    return { name, status: 'pass', detail: `${folder} is mounted, writable and survives a reboot.` };
  const reason = {
    unmounted: `${folder} is not on a mounted partition`,
    volatile: `${folder} is in memory, and the reboot would erase it`,
    unwritable: `${folder} cannot be written`,
  }[condition];
  const text = `${reason}${detail ? ` (${detail})` : ''}.`;
  if (mode === 'booted')
    return { name, status: 'warn', detail: `${text} The update is staged from recovery.` };
  return failedCheck(
    name,
    'cache-unusable',
    text,
    "Reinstall the model's Ubuntu Touch recovery with fastboot, which sets up its cache.",
  );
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

export function checkTrust({ mode, skipsVerification }: Identity, trust: Trust): Check {
  const name = 'Root key';
  const objection = objectionOf(trust, mode === 'recovery');
  if (!objection) {
    return trust.phoneRoot
      ? { name, status: 'pass', detail: "The phone trusts this server's root." }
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
      detail: `${objection} It is staged from recovery, if that skips verification.`,
    };
  }
  if (trust.acceptUnverified && skipsVerification) {
    return { name, status: 'warn', detail: `${objection} Its recovery skips verification, as you accepted.` };
  }
  const optIn =
    'This recovery skips verification: run again with --accept-unverified to install all the same.';
  const unsigned =
    'Publish the tarball in a tree whose root is in the recovery, or use a recovery that has /etc/system-image/skip-gpg-verification with --accept-unverified (see docs/side-loading.md).';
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

export function checkClock({ clock }: Identity, { chain, phoneRoot }: Trust): Check {
  const name = 'Clock';
  if (clock === undefined) return { name, status: 'unknown', detail: 'The phone does not tell its date.' };
  const date = new Date(clock * 1000).toUTCString();
  const expired = [phoneRoot ?? chain.root, ...keyringsToLoad(chain)].find((keyring) =>
    expiresBy(keyring, clock + REBOOT_SECONDS),
  );
  return expired
    ? failedCheck(
        name,
        'phone-clock',
        `The phone's clock says ${date}, by which the ${expired.type} keyring has expired.`,
      )
    : { name, status: 'pass', detail: `No keyring has expired by the phone's date, ${date}.` };
}
