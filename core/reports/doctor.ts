import { existsSync, readdirSync } from 'node:fs';
import { abortable } from '../async/wait.ts';
import { hasCode, problemOf } from '../errors.ts';
import { type Check, check, checkFailedBy } from '../job/check.ts';
import type { Catalogue } from '../repository/repository.ts';
import { proxyFromEnvironment, systemProxyFor } from '../repository/proxy.ts';
import { isUrl } from '../repository/source.ts';
import { whyNotWritable } from '../store/disk.ts';
import { list, moment, msg, sentences, size, type Text, withTerminalText } from '../text/message.ts';
import { textOf } from '../text/worded.ts';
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
      attempt(msg('Server'), () => checkServer(services)),
      attempt(msg('Ledger'), () => checkLedger(services.stores.ledger.floor)),
    ]),
    signal,
  );
  const disk = await attempt(msg('Host disk'), () => [checkDisk(services)]);
  return [
    ...adb,
    process.platform === 'win32' ? await checkDrivers(services) : checkPermissions(services),
    ...(await attempt(msg('Proxy'), async () => [await checkProxy(services)])),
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
  return attempt(msg('Phone'), async () => {
    if (phone.attachment?.state === 'bootloader') {
      const detail = msg(
        'This phone is in its bootloader, so it was not checked. Start it, or start it in recovery mode.',
      );
      return [check(msg('Phone'), 'unknown', detail)];
    }
    const reading = await phone.read(signal);
    try {
      const { checks, plan, targetName, channel } = await preview(services, phone, order, signal);
      const detail =
        plan.target === null
          ? textOf(plan, 'why')
          : msg('{version} of {channel} is on offer.', {
              version: targetName ?? msg('Build {build}', { build: plan.target }),
              channel,
            });
      return [...checks, check(msg('Update'), 'pass', detail)];
    } catch (error) {
      signal.throwIfAborted();
      const { checks } = await preflight(services, reading, { order }, signal);
      const unplanned = checkFailedBy(msg('Update'), problemOf(error));
      // A phone in recovery names no channel, which is no fault.
      const unnamed = hasCode(error, 'unknown-channel') && reading.mode === 'recovery' && !order.channel;
      return [...checks, unnamed ? { ...unplanned, status: 'unknown' } : unplanned];
    }
  });
}

async function checkAdb({ phones }: Services): Promise<Check[]> {
  await phones.start();
  const { problem } = phones;
  if (problem) return [checkFailedBy('adb', problem)];
  const count = phones.list().filter(({ state }) => state !== 'bootloader').length;
  return [check('adb', 'pass', msg('adb works. Phones that it sees: {count}.', { count }))];
}

function checkDisk({ cache, stores }: Services): Check {
  const unwritable = whyNotWritable(cache.folder) ?? whyNotWritable(stores.home.data);
  if (unwritable) throw unwritable;
  const [free, folder] = [size(cache.checkDisk([])), cache.folder];
  const detail = msg('Slipway can write to {folder}, which has {free} free.', { folder, free });
  return check(msg('Host disk'), 'pass', detail);
}

async function checkDrivers({ phones }: Services): Promise<Check> {
  const name = msg('USB drivers');
  using usb = new UsbWatch();
  await Promise.all([usb.ready, phones.watchBootloaders()]);
  const lacking = usb.besides(phones.list()).filter(({ kind }) => kind === 'no-driver');
  if (lacking.length === 0) return check(name, 'pass', msg('No phone was seen that lacks a driver.'));
  const [title, instruction] = USB_ADVICE['no-driver'];
  const places = list(
    lacking.map((device) => msg('{name} on port {port}', { name: device.name, port: device.port })),
  );
  return check(name, 'warn', sentences(msg('{title}: {places}.', { title, places }), instruction));
}

function checkPermissions({ phones }: Services): Check {
  const name = msg('USB permissions');
  const denied = phones.list().filter(({ state }) => state === 'no-permissions');
  const serials = denied.map(({ serial }) => serial).join(', ');
  if (serials) return check(name, 'fail', msg('This user may not open {serials}.', { serials }));
  if (process.platform !== 'linux' || process.getuid?.() === 0)
    return check(name, 'pass', msg('No udev rules are needed.'));
  const rules = RULE_FOLDERS.filter(existsSync)
    .flatMap((folder) => readdirSync(folder))
    .find((file) => /android|slipway|ubports/i.test(file));
  return rules
    ? check(name, 'pass', msg('The udev rules {rules} are installed.', { rules }))
    : check(
        name,
        'warn',
        withTerminalText(
          msg(
            'No udev rules for phones were found. On Debian they are in the package android-sdk-platform-tools-common.',
          ),
          'No udev rules for phones were found. On Debian: apt install android-sdk-platform-tools-common.',
        ),
      );
}

async function checkProxy({ servers }: Services): Promise<Check> {
  const { proxy, address } = servers.current;
  const own = proxy ?? proxyFromEnvironment('HTTPS_PROXY') ?? proxyFromEnvironment('HTTP_PROXY');
  const used = own || (isUrl(address) ? await systemProxyFor(address) : undefined);
  if (!used) return check(msg('Proxy'), 'pass', msg('No proxy is set.'));
  // Only the host is shown, since the address may hold a password.
  const { host } = new URL(used);
  const detail = own
    ? msg('Requests go through {host}, except to the hosts in NO_PROXY.', { host })
    : msg("Requests go through {host}, as the system's settings say.", { host });
  return check(msg('Proxy'), 'pass', detail);
}

async function checkServer({ servers }: Services): Promise<Check[]> {
  const repository = await servers.repository();
  const catalogue = await repository.catalogue();
  const [address, count] = [repository.source.address, catalogue.channels.size];
  const detail = msg('The server {address} answers, and its signatures are valid. Channels: {count}.', {
    address,
    count,
  });
  return [check(msg('Server'), 'pass', detail), await checkClock(catalogue), checkKeyrings(catalogue)];
}

async function checkClock({ files, chain }: Catalogue): Promise<Check> {
  const name = msg('Host clock');
  const list = files.at(-1);
  const parsed = list && (await parseSignature(list.signature, keysForChannels(chain), list.path));
  const signed = parsed?.signature.packets[0]?.created;
  const now = moment(Date.now());
  return signed && signed.getTime() > Date.now() + DAY_MS
    ? check(
        name,
        'warn',
        msg("This computer's clock says {now}, which is earlier than the server's date. Set the clock.", {
          now,
        }),
      )
    : check(name, 'pass', msg("This computer's clock says {now}. No problem was found.", { now }));
}

function checkKeyrings({ chain }: Catalogue): Check {
  const name = msg('Keyrings');
  const soon = summariseChain(chain).filter(
    ({ expires }) => expires && Date.parse(expires) < Date.now() + EXPIRY_WARNING_DAYS * DAY_MS,
  );
  return soon.length > 0
    ? check(
        name,
        'warn',
        sentences(
          ...soon.map(({ type, expires }) =>
            msg('The {type} keyring expires on {date}.', { type, date: String(expires).slice(0, 10) }),
          ),
        ),
      )
    : check(name, 'pass', msg('No key of the server expires soon.'));
}

async function attempt(name: Text, run: () => Check[] | Promise<Check[]>): Promise<Check[]> {
  try {
    return await run();
  } catch (error) {
    if (hasCode(error, 'cancelled')) throw error;
    return [checkFailedBy(name, problemOf(error))];
  }
}
