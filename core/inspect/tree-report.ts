import { stat } from 'node:fs/promises';
import { SlipwayError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { readMirrorRecord } from '../publish/mirror/record.ts';
import { checkPayload } from '../publish/pool.ts';
import { hasUnfinishedCommit } from '../publish/transaction.ts';
import { CHANNELS_PATH, fileIn, MIRROR_PATH, placeOf } from '../publish/tree.ts';
import { type DeviceEntry, parseChannels, withSignature } from '../repository/channels.ts';
import { type Image, type ImageFile, parseIndex } from '../repository/image-index.ts';
import { isUrl } from '../repository/source.ts';
import { msg, withTerminalText } from '../text/message.ts';
import type { Keyring } from '../trust/keyring.ts';
import { Chain, type KeyringSummary, readCapped } from './chain.ts';
import { checkDeltaChain } from './deltas.ts';
import { type Finding, Findings } from './findings.ts';

export interface ImageReport extends Image {
  /** `absent` is an image that a mirror left out, or whose files are on another server. */
  readonly state: 'sound' | 'broken' | 'absent';
}

export interface DeviceReport {
  readonly device: string;
  /** ISO 8601. */
  readonly generatedAt?: string;
  readonly signer?: string;
  readonly images: readonly ImageReport[];
  /** Builds that no delta starts from: phones on them take a full image. */
  readonly gaps: readonly number[];
}

export interface ChannelReport {
  readonly name: string;
  readonly hidden: boolean;
  readonly alias?: string;
  readonly redirect?: string;
  readonly devices: readonly DeviceReport[];
}

export interface TreeReport {
  readonly kind: 'tree';
  readonly path: string;
  readonly mirror: boolean;
  /** The fingerprint of the tree's own root, which all else was checked against. It is not thereby trusted. */
  readonly root?: string;
  readonly keyrings: readonly KeyringSummary[];
  readonly channels: readonly ChannelReport[];
  readonly problems: readonly Finding[];
}

type Signers = readonly (Keyring | undefined)[];

interface StagingDirInfo {
  readonly folder: string;
  /** The places that a mirror says it holds. */
  readonly mirrored?: ReadonlySet<string>;
  readonly chain: Chain;
  readonly findings: Findings;
  /** Whether a file is sound, so that one which many images share is read for one of them. */
  readonly verdicts: Map<string, boolean>;
}

export async function inspectTree(folder: string, signal: AbortSignal): Promise<TreeReport> {
  const findings = new Findings(signal);
  if (hasUnfinishedCommit(folder)) {
    findings.add(
      '/',
      'interrupted',
      withTerminalText(
        msg('A change to this tree was not finished. Its publisher must repair it.'),
        'A change is half made. `slipway tree repair` finishes it.',
      ),
    );
  }
  const chain = await Chain.read(folder, findings, signal);
  const record = await findings.attempt(MIRROR_PATH, () => readMirrorRecord(folder));
  const mirror = record !== undefined;
  const survey: StagingDirInfo = {
    folder,
    mirrored: record && new Set(record.files),
    chain,
    findings,
    verdicts: new Map(),
  };

  await chain.verify(withSignature(CHANNELS_PATH), [await chain.load('image-signing')]);
  const listed = await findings.attempt(CHANNELS_PATH, async () =>
    parseChannels(await readCapped(fileIn(folder, CHANNELS_PATH), LIMITS.jsonBytes)),
  );
  const channels: ChannelReport[] = [];
  for (const { devices: entries, ...channel } of listed?.values() ?? []) {
    const devices: DeviceReport[] = [];
    for (const [device, entry] of entries) {
      if (!isAbsent(survey, entry.index)) devices.push(await inspectDevice(survey, device, entry));
    }
    if (devices.length > 0 || !mirror) channels.push({ ...channel, devices });
  }
  const keyrings = chain.summaries;
  const root = keyrings.find(({ type }) => type === 'archive-master')?.keys[0]?.fingerprint;
  return { kind: 'tree', path: folder, mirror, root, keyrings, channels, problems: findings.all };
}

function isAbsent({ mirrored }: StagingDirInfo, path: string): boolean {
  return mirrored ? !mirrored.has(placeOf(path)) : isUrl(path);
}

async function inspectDevice(
  survey: StagingDirInfo,
  device: string,
  entry: DeviceEntry,
): Promise<DeviceReport> {
  const { folder, chain, findings } = survey;
  const signers = await chain.signersFor(device, entry.keyring);
  const signer = await chain.verify(withSignature(entry.index), signers);
  const index = await findings.attempt(entry.index, async () =>
    parseIndex(await readCapped(fileIn(folder, entry.index), LIMITS.jsonBytes), entry.index),
  );
  const images: ImageReport[] = [];
  for (const image of index?.images ?? [])
    images.push({ ...image, state: await stateOf(survey, image, signers) });
  const { gaps, faults } = checkDeltaChain(images);
  for (const fault of faults)
    findings.add(entry.index, 'bad-index', msg('{path}: {fault}', { path: entry.index, fault }));
  const generatedAt = index?.generatedAt === undefined ? undefined : new Date(index.generatedAt).toJSON();
  return { device, generatedAt, signer, images, gaps };
}

async function stateOf(
  survey: StagingDirInfo,
  image: Image,
  signers: Signers,
): Promise<ImageReport['state']> {
  const present = image.files.filter(({ path }) => !isAbsent(survey, path));
  const keys = signers.flatMap((keyring) => keyring?.keys.map((key) => key.getFingerprint()));
  let sound = true;
  for (const file of present) {
    const question = JSON.stringify([file.path, file.signature, file.checksum, file.size, keys]);
    const verdict = survey.verdicts.get(question) ?? (await isSound(survey, file, signers));
    survey.verdicts.set(question, verdict);
    sound &&= verdict;
  }
  if (!sound) return 'broken';
  return present.length < image.files.length ? 'absent' : 'sound';
}

async function isSound(
  { folder, chain, findings }: StagingDirInfo,
  file: ImageFile,
  signers: Signers,
): Promise<boolean> {
  const intact = await findings.attempt(file.path, async () => {
    const { size } = await stat(fileIn(folder, file.path));
    if (size !== file.size) {
      throw new SlipwayError(
        'checksum-mismatch',
        msg('{path} has {size} bytes, not {size2}.', { path: file.path, size, size2: file.size }),
      );
    }
    await checkPayload(fileIn(folder, file.path), file);
    return true;
  });
  return intact === true && (await chain.verify(file, signers)) !== undefined;
}
