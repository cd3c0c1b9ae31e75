import { existsSync, readdirSync } from 'node:fs';
import { abortable } from '../async/wait.ts';
import { hasCode, problemOf } from '../errors.ts';
import type { Check } from '../job/check.ts';
import type { Catalogue } from '../repository/repository.ts';
import { proxyFromEnvironment, systemProxyFor } from '../repository/proxy.ts';
import { isUrl } from '../repository/source.ts';
import { whyNotWritable } from '../store/disk.ts';
import { formatBytes } from '../text/units.ts';
import { keysForChannels, summariseChain } from '../trust/chain.ts';
import { parseSignature } from '../trust/signature.ts';
import { preflight } from '../ota/preflight.ts';
import { USB_ADVICE, UsbWatch } from '../phone/usb.ts';
import type { Phone } from '../phone/phone.ts';
import type { UpdateOrder } from '../order/order.ts';
import { preview } from '../ota/preview.ts';
import { checkLedger } from './ledger-checks.ts';
import type { Services } from '../job/context.ts';

const DAY_MS = 86_400_000;
const EXPIRY_WARNING_DAYS = 30;
const RULE_FOLDERS = ['/etc/udev/rules.d', '/usr/lib/udev/rules.d', '/lib/udev/rules.d'];

/** Examines this computer, adb and the server. */
export async function examineHost(services: Services, signal: AbortSignal): Promise<Check[]> {
  const [adb, server, ledger] = await abortable(
    Promise.all([
      attempt('adb', () => checkAdb(services)),
      attempt('Server', () => checkServer(services)),
      attempt('Ledger', () => checkLedger(services.stores.ledger.floor)),
    ]),
    signal,
  );
  const disk = await attempt('Host disk', () => [checkDisk(services)]);
  return [
    ...adb,
    process.platform === 'win32' ? await checkDrivers(services) : checkPermissions(services),
    ...(await attempt('Proxy', async () => [await checkProxy(services)])),
    ...server,
    ...ledger,
    ...disk,
  ];
}

/** The preflight checks of an update, run without changing anything on the phone. */
export function examinePhone(
  services: Services,
  phone: Phone,
  order: UpdateOrder,
  signal: AbortSignal,
): Promise<Check[]> {
  return attempt('Phone', async () => {
    if (phone.attachment?.state === 'bootloader') {
      const detail =
        'This phone is in its bootloader, so it was not checked. Start it, or start it in recovery mode.';
      return [{ name: 'Phone', status: 'unknown', detail }];
    }
    const reading = await phone.read(signal);
    try {
      const { checks, plan, targetName, channel } = await preview(services, phone, order, signal);
      const detail =
        plan.target === null
          ? plan.why
          : `${targetName ?? `Build ${plan.target}`} of ${channel} is on offer.`;
      return [...checks, { name: 'Update', status: 'pass', detail }];
    } catch (error) {
      signal.throwIfAborted();
      const { checks } = await preflight(services, reading, { order }, signal);
      const unplanned = failure('Update', error);
      // A phone in recovery names no channel, which is no fault.
      const unnamed = hasCode(error, 'unknown-channel') && reading.mode === 'recovery' && !order.channel;
      return [...checks, unnamed ? { ...unplanned, status: 'unknown' } : unplanned];
    }
  });
}

async function checkAdb({ phones }: Services): Promise<Check[]> {
  await phones.start();
  const { problem } = phones;
  if (problem) return [{ name: 'adb', status: 'fail', detail: problem.message, problem }];
  const count = phones.list().filter(({ state }) => state !== 'bootloader').length;
  return [{ name: 'adb', status: 'pass', detail: `adb works. Phones that it sees: ${count}.` }];
}

function checkDisk({ cache, stores }: Services): Check {
  const unwritable = whyNotWritable(cache.folder) ?? whyNotWritable(stores.home.data);
  if (unwritable) throw unwritable;
  const [free, folder] = [formatBytes(cache.checkDisk([])), cache.folder];
  const detail = `Slipway can write to ${folder}, which has ${free} free.`;
  return { name: 'Host disk', status: 'pass', detail };
}

async function checkDrivers({ phones }: Services): Promise<Check> {
  const name = 'USB drivers';
  using usb = new UsbWatch();
  await Promise.all([usb.ready, phones.watchBootloaders()]);
  const lacking = usb.besides(phones.list()).filter(({ kind }) => kind === 'no-driver');
  if (lacking.length === 0) return { name, status: 'pass', detail: 'No phone was seen that lacks a driver.' };
  const [title, instruction] = USB_ADVICE['no-driver'];
  const places = lacking.map((device) => `${device.name} on port ${device.port}`).join(', ');
  return { name, status: 'warn', detail: `${title}: ${places}. ${instruction}` };
}

function checkPermissions({ phones }: Services): Check {
  const name = 'USB permissions';
  const denied = phones.list().filter(({ state }) => state === 'no-permissions');
  const serials = denied.map(({ serial }) => serial).join(', ');
  if (serials) return { name, status: 'fail', detail: `This user may not open ${serials}.` };
  if (process.platform !== 'linux' || process.getuid?.() === 0)
    return { name, status: 'pass', detail: 'No udev rules are needed.' };
  const rules = RULE_FOLDERS.filter(existsSync)
    .flatMap((folder) => readdirSync(folder))
    .find((file) => /android|slipway|ubports/i.test(file));
  return rules
    ? { name, status: 'pass', detail: `The udev rules ${rules} are installed.` }
    : {
        name,
        status: 'warn',
        detail:
          'No udev rules for phones were found. On Debian: apt install android-sdk-platform-tools-common.',
      };
}

async function checkProxy({ servers }: Services): Promise<Check> {
  const { proxy, address } = servers.current;
  const own = proxy ?? proxyFromEnvironment('HTTPS_PROXY') ?? proxyFromEnvironment('HTTP_PROXY');
  const used = own || (isUrl(address) ? await systemProxyFor(address) : undefined);
  if (!used) return { name: 'Proxy', status: 'pass', detail: 'No proxy is set.' };
  // Only the host is shown, since the address may hold a password.
  const { host } = new URL(used);
  const detail = own
    ? `Requests go through ${host}, except to the hosts in NO_PROXY.`
    : `Requests go through ${host}, as the system's settings say.`;
  return { name: 'Proxy', status: 'pass', detail };
}

async function checkServer({ servers }: Services): Promise<Check[]> {
  const repository = await servers.repository();
  const catalogue = await repository.catalogue();
  const [address, count] = [repository.source.address, catalogue.channels.size];
  const detail = `The server ${address} answers, and its signatures are valid. Channels: ${count}.`;
  return [{ name: 'Server', status: 'pass', detail }, await checkClock(catalogue), checkKeyrings(catalogue)];
}

async function checkClock({ files, chain }: Catalogue): Promise<Check> {
  const name = 'Host clock';
  const list = files.at(-1);
  const parsed = list && (await parseSignature(list.signature, keysForChannels(chain), list.path));
  const signed = parsed?.signature.packets[0]?.created;
  const now = new Date().toUTCString();
  return signed && signed.getTime() > Date.now() + DAY_MS
    ? {
        name,
        status: 'warn',
        detail: `This computer's clock says ${now}, which is earlier than the server's date. Set the clock.`,
      }
    : {
        name,
        status: 'pass',
        detail: `This computer's clock says ${now}. No problem was found.`,
      };
}

function checkKeyrings({ chain }: Catalogue): Check {
  const name = 'Keyrings';
  const soon = summariseChain(chain).filter(
    ({ expires }) => expires && Date.parse(expires) < Date.now() + EXPIRY_WARNING_DAYS * DAY_MS,
  );
  return soon.length > 0
    ? {
        name,
        status: 'warn',
        detail: soon
          .map(({ type, expires }) => `The ${type} keyring expires on ${expires?.slice(0, 10)}.`)
          .join(' '),
      }
    : { name, status: 'pass', detail: 'No key of the server expires soon.' };
}

async function attempt(name: string, run: () => Check[] | Promise<Check[]>): Promise<Check[]> {
  try {
    return await run();
  } catch (error) {
    if (hasCode(error, 'cancelled')) throw error;
    return [failure(name, error)];
  }
}

function failure(name: string, error: unknown): Check {
  const problem = problemOf(error);
  return { name, status: 'fail', detail: problem.message, problem };
}
