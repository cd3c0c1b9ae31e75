import { existsSync } from 'node:fs';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { never } from '../async/wait.ts';
import { LIMITS } from '../limits.ts';
import { identifyFile, wrongKind } from '../publish/built/file.ts';
import { isFolder, isOtaFolder, tarballsIn, tarballWithImages } from '../publish/built/folder.ts';
import { checkIsTree, isTree } from '../publish/editor.ts';
import { CHANNELS_PATH, fileIn } from '../publish/tree.ts';
import { parseChannels, withSignature } from '../repository/channels.ts';
import { msg } from '../text/message.ts';
import { checkKeyring, type Keyring, type KeyringType, readKeyring } from '../trust/keyring.ts';
import { signingKeyIds } from '../trust/signature.ts';
import { Chain, isKeyringType, type KeyringSummary, readCapped, summarise } from './chain.ts';
import { type Finding, Findings } from './findings.ts';
import { imagesIn, type PartitionImage, readImage } from './partition-images.ts';
import { readContents, type TarballContents } from './tarball-report.ts';
import { inspectTree, type TreeReport } from './tree-report.ts';

interface FileReport {
  readonly path: string;
  /** The key IDs that the `.asc` beside the file names. Empty where there is none. */
  readonly claimedSigners: readonly string[];
  /** The fingerprint of the key whose signature holds. Only a file within a tree can be checked. */
  readonly signer?: string;
  readonly problems: readonly Finding[];
}

export type TarballReport = { readonly kind: 'tarball' } & FileReport & TarballContents;
export type KeyringReport = { readonly kind: 'keyring' } & FileReport & KeyringSummary;

/** The folder that a port's fake-OTA step leaves, or one with a tarball and its boot image. */
export interface FolderReport {
  readonly kind: 'folder';
  readonly path: string;
  /** In the order that they are applied. */
  readonly files: readonly TarballReport[];
  /** Images beside them that only fastboot can write. */
  readonly leftOut?: readonly string[];
  readonly problems: readonly Finding[];
}

/** Images for fastboot: a folder of them, or one that recovery cannot install. */
export interface ImagesReport {
  readonly kind: 'images';
  readonly path: string;
  readonly images: readonly PartitionImage[];
  readonly problems: readonly Finding[];
}

/** Recovery installs boot and recovery images too, so these have a tarball's report. */
const FASTBOOT_ONLY = /^(dtbo|vendor_(kernel_)?boot|init_boot|vbmeta\w*?|system|vendor)(_[ab])?\.img$/i;

export type Report = TreeReport | FolderReport | ImagesReport | TarballReport | KeyringReport;

/** Describes a port's file or folder, a keyring or a tree, as plain data. What is broken is listed, not thrown. */
export async function inspect(target: string, signal = never()): Promise<Report> {
  const path = resolve(target);
  if (!isFolder(path))
    return FASTBOOT_ONLY.test(basename(path)) && existsSync(path)
      ? inspectImages(path, [path], signal)
      : inspectFile(path, signal);
  if (!isTree(path) && isOtaFolder(path)) return inspectFolder(path, signal);
  const images = isTree(path) ? [] : imagesIn(path);
  const together = images.length > 0 && tarballWithImages(path);
  if (together)
    return {
      ...(await inspectFolder(path, signal)),
      leftOut: images.filter((image) => !together.includes(image)),
    };
  if (images.length > 0) return inspectImages(path, images, signal);
  checkIsTree(path);
  return inspectTree(path, signal);
}

async function inspectImages(
  path: string,
  files: readonly string[],
  signal: AbortSignal,
): Promise<ImagesReport> {
  const findings = new Findings(signal);
  const images: PartitionImage[] = [];
  for (const file of files) {
    const image = await findings.attempt(file, () => readImage(file));
    if (image) images.push(image);
  }
  return { kind: 'images', path, images, problems: findings.all };
}

async function inspectFolder(path: string, signal: AbortSignal): Promise<FolderReport> {
  const findings = new Findings(signal);
  const files: TarballReport[] = [];
  for (const file of (await findings.attempt(path, () => tarballsIn(path))) ?? []) {
    const report = await findings.attempt(file, () => inspectFile(file, signal));
    if (report?.kind === 'keyring') findings.add(file, 'usage', wrongKind(file, msg('a keyring')).messageMsg);
    else if (report) files.push(report);
  }
  return {
    kind: 'folder',
    path,
    files,
    problems: [...findings.all, ...files.flatMap(({ problems }) => problems)],
  };
}

async function inspectFile(path: string, signal: AbortSignal): Promise<TarballReport | KeyringReport> {
  const findings = new Findings(signal);
  const built = await identifyFile(path, signal);
  const contents = await readContents(built, findings, signal);
  const isKeyring = contents.entries.some((entry) => entry.path === 'keyring.json');
  const keyring = isKeyring
    ? await readKeyring(await readCapped(path, LIMITS.keyringBytes), path)
    : undefined;
  const type = keyring && isKeyringType(keyring.type) ? keyring.type : undefined;
  if (!keyring && 'seems' in built && built.seems)
    findings.add(path, 'usage', wrongKind(path, built.seems).messageMsg);
  if (keyring && !type)
    findings.add(path, 'bad-keyring', msg('No client knows the type {type}.', { type: keyring.type }));

  const tree = treeAround(path);
  if (keyring && type && !tree) await findings.attempt(path, () => checkKeyring(keyring, type));
  const file = {
    path,
    claimedSigners: (await findings.attempt(path, () => claimedSigners(path))) ?? [],
    signer: tree && (await verifyInTree(tree, path, type, findings, signal)),
    problems: findings.all,
  };
  return keyring
    ? { kind: 'keyring', ...summarise(path, keyring), ...file }
    : { kind: 'tarball', ...contents, ...file };
}

async function claimedSigners(path: string): Promise<string[]> {
  const signature = `${path}.asc`;
  const bytes = existsSync(signature) ? await readCapped(signature, LIMITS.signatureBytes) : undefined;
  // A port's build leaves empty ones.
  return bytes?.toString().trim() ? signingKeyIds(bytes, path) : [];
}

function treeAround(path: string): string | undefined {
  const parent = dirname(path);
  if (isTree(parent)) return parent;
  return parent === path ? undefined : treeAround(parent);
}

async function verifyInTree(
  folder: string,
  file: string,
  type: KeyringType | undefined,
  findings: Findings,
  signal: AbortSignal,
): Promise<string | undefined> {
  const chain = await Chain.read(folder, findings, signal);
  const at = withSignature(`/${relative(folder, file).split(sep).join('/')}`);
  if (type) {
    await chain.load(type, at);
    return chain.summaries.find(({ path }) => path === at.path)?.signer;
  }
  // The file alone does not say which device it is for, so any device's key may have signed it.
  const channels = await findings.attempt(CHANNELS_PATH, async () =>
    parseChannels(await readCapped(fileIn(folder, CHANNELS_PATH), LIMITS.jsonBytes)),
  );
  const signers: (Keyring | undefined)[] = [await chain.load('image-signing')];
  for (const { keyring } of [...(channels?.values() ?? [])].flatMap(({ devices }) => [...devices.values()])) {
    if (keyring && existsSync(fileIn(folder, keyring.path)))
      signers.push(await chain.load('device-signing', keyring));
  }
  return chain.verify(at, [...new Set(signers)]);
}
