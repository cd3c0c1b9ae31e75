import type { Pause } from '../async/pause.ts';
import { abortable, together } from '../async/wait.ts';
import { enforce } from '../job/check.ts';
import type { Services } from '../job/context.ts';
import { type OnDownload, PayloadDownloads } from '../transfer/payload-downloads.ts';
import { checkSignatures } from '../ota/checks.ts';
import { allAsCached, checkCompression, checkSystemSize } from '../ota/payload-checks.ts';
import { planInstall } from '../plan/install-plan.ts';
import { totalSize } from '../repository/image-index.ts';
import { Firmware } from './firmware.ts';
import type { FirstInstall, RecipePlan } from './plan.ts';

export interface FilesRequest {
  /** Paths of files that a person has downloaded. */
  readonly given?: readonly string[];
  readonly pause: Pause;
  readonly onProgress: OnDownload;
}

/** Every file of an install, verified. They stay in the cache until this is disposed of. */
export interface InstallFiles extends Disposable {
  readonly firmware: Firmware;
  /** Throws where the system image is too large for a file system of this size. */
  readonly requireFit?: (systemBytes: number) => Promise<void>;
}

/** For a recipe with no system image. */
export async function fetchFirmware(
  services: Services,
  { steps, mirrored }: RecipePlan,
  { given = [], ...request }: FilesRequest,
  signal: AbortSignal,
): Promise<InstallFiles> {
  using held = new DisposableStack();
  const firmware = held.use(new Firmware(services, steps.firmware, { ...request, mirrored, given }));
  await firmware.fetch(signal);
  const kept = held.move();
  return { firmware, [Symbol.dispose]: () => kept.dispose() };
}

/** Brings the firmware and the system image into the cache side by side. It touches no phone. */
export async function fetchFiles(
  services: Services,
  { steps, offer, mirrored, update }: FirstInstall,
  { given = [], pause, onProgress }: FilesRequest,
  signal: AbortSignal,
): Promise<InstallFiles> {
  const { passes } = await abortable(planInstall(offer), signal);
  enforce(await checkSignatures(passes));
  const payloads = passes.flatMap((pass) => pass.payloads);
  const size = totalSize(payloads);
  const bytes = {
    firmware: { done: 0, total: 0, isStalled: false },
    image: { done: size - services.cache.missingBytes(payloads), total: size, isStalled: false },
  };
  const count =
    (part: keyof typeof bytes) =>
    (done: number, total: number, isStalled = false) => {
      bytes[part] = { done, total, isStalled };
      const { firmware, image } = bytes;
      onProgress(
        firmware.done + image.done,
        firmware.total + image.total,
        firmware.isStalled || image.isStalled,
      );
    };

  using held = new DisposableStack();
  // Only the pin outlasts this. Staging reads the image anew, and does not report it as a download.
  held.use(services.cache.pin(payloads));
  using image = new PayloadDownloads(services.cache, payloads, pause, count('image'));
  const firmware = held.use(
    new Firmware(services, steps.firmware, { mirrored, given, pause, onProgress: count('firmware') }),
  );
  await together(
    signal,
    (signal) => firmware.fetch(signal),
    async (signal) => void (await image.verifyAll(signal)),
  );
  const cached = await allAsCached(payloads, image.paths);
  const undecodable = await checkCompression(cached);
  if (undecodable) enforce(undecodable);
  const requireFit = async (systemBytes: number): Promise<void> => {
    const [pass] = passes;
    const check =
      pass && (await checkSystemSize(services.stores.database, pass, cached, systemBytes, update));
    if (check) enforce(check);
  };
  const kept = held.move();
  return { firmware, requireFit, [Symbol.dispose]: () => kept.dispose() };
}
