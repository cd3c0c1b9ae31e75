import type { KeyringSummary } from '../../core/inspect/chain.ts';
import {
  inspect,
  type FolderReport,
  type ImagesReport,
  type KeyringReport,
  type TarballReport,
} from '../../core/inspect/inspect.ts';
import type { DeviceReport, ImageReport, TreeReport } from '../../core/inspect/tree-report.ts';
import { printableLine } from '../../core/text/printable.ts';
import { formatBytes, plural } from '../../core/text/units.ts';
import { EXIT } from '../interrupts.ts';
import type { Invocation } from '../invocation.ts';
import { type Output, Styled } from '../terminal/output.ts';

export interface InspectFlags {
  readonly files?: boolean;
}

export async function inspectPath(
  { out, signal }: Invocation,
  path: string,
  flags: InspectFlags,
): Promise<number> {
  const report = await inspect(path, signal);
  // A keyring has a `type` of its own, which would take the place of the record's.
  if (out.json)
    out.record(report.kind, {
      ...report,
      type: report.kind,
      keyring: report.kind === 'keyring' ? report.type : undefined,
    });
  else if (report.kind === 'tree') showTree(out, report);
  else if (report.kind === 'keyring') showKeyring(out, report);
  else if (report.kind === 'folder') showFolder(out, report, flags);
  else if (report.kind === 'images') showPartitionImages(out, report);
  else showTarball(out, report, flags);

  for (const { code, message } of report.problems) {
    out.line(new Styled(Styled.as('red', `BROKEN [${code}]`), ` ${printableLine(message)}`));
  }
  out.line(
    report.problems.length > 0 ? `${plural(report.problems.length, 'fault')}.` : 'No fault was found.',
  );
  return report.problems.length > 0 ? EXIT.failed : EXIT.ok;
}

/** Facts that have no value are left out. */
function showFacts(out: Output, facts: Record<string, string | undefined>): void {
  for (const [name, value] of Object.entries(facts))
    if (value) out.line(`${name.padEnd(11)} ${printableLine(value)}`);
}

function signerOf({ signer, claimedSigners }: TarballReport | KeyringReport): string {
  return signer ?? (claimedSigners.length > 0 ? `${claimedSigners.join(' and ')}, not verified` : 'nobody');
}

const PARTS: Record<TarballReport['part'], string> = {
  rootfs: 'a rootfs',
  android: 'Android, for Halium',
  port: "a port's tarball",
  other: 'an extra tarball',
  'boot.img': 'a boot image',
  'recovery.img': 'a recovery image',
};

function showFolder(out: Output, { files }: FolderReport, flags: InspectFlags): void {
  out.line('A fake-OTA folder. Its files are applied in this order:');
  for (const file of files) {
    out.line(Styled.as('bold', `\n${printableLine(file.path)}`));
    showTarball(out, file, flags);
  }
  out.line();
}

function showTarball(out: Output, report: TarballReport, { files }: InspectFlags): void {
  const { entries, removals, partitions, identity } = report;
  const folders = new Set(entries.map(({ path }) => path.split('/')[0]));
  showFacts(out, {
    Kind: report.form === 'other' ? undefined : PARTS[report.part],
    Size: `${formatBytes(report.size)}, ${formatBytes(report.unpackedSize)} unpacked`,
    'SHA-256': report.checksum,
    'Signed by': signerOf(report),
    Entries: `${entries.length}, in ${[...folders].join(', ')}`,
    Partitions: partitions.map(({ name, size }) => `${name} (${formatBytes(size)})`).join(', '),
    Removes: removals.length > 0 ? plural(removals.length, 'path') : undefined,
    Installs: identity && `build ${identity.build_number} of ${identity.channel} for ${identity.device}`,
  });
  if (!files) return;
  out.list(
    'entry',
    entries,
    {
      Type: ({ type }) => type,
      Mode: ({ mode }) => mode,
      Owner: ({ owner }) => owner,
      Size: ({ size }) => size,
      Path: ({ path, link }) => (link ? `${path} -> ${link}` : path),
    },
    'It is empty.',
  );
  for (const path of removals) showFacts(out, { Removes: path });
}

function showPartitionImages(out: Output, { images }: ImagesReport): void {
  out.list(
    'image',
    images,
    {
      Partition: ({ partition }) => partition,
      Format: ({ format }) => format,
      Size: ({ size }) => formatBytes(size),
      'On the phone': ({ writtenSize }) => formatBytes(writtenSize),
      File: ({ path }) => path,
    },
    'No image here can be written.',
  );
}

function showKeyring(out: Output, report: KeyringReport): void {
  const { type, model, expires, keys } = report;
  showFacts(out, { Keyring: type, Model: model, Expires: expires ?? 'never', 'Signed by': signerOf(report) });
  for (const { fingerprint, algorithm, name } of keys)
    showFacts(out, { Key: `${fingerprint}  ${algorithm}  ${name}` });
}

function showTree(out: Output, { path, mirror, root, keyrings, channels }: TreeReport): void {
  showFacts(out, { [mirror ? 'Mirror' : 'Tree']: path, Root: root });
  out.line();
  const columns: Record<string, (keyring: KeyringSummary) => string> = {
    Keyring: ({ type, model }) => (model ? `${type} (${model})` : type),
    Keys: ({ keys }) => keys.map(({ fingerprint }) => fingerprint).join(', '),
    Expires: ({ expires }) => expires?.slice(0, 10) ?? 'never',
  };
  out.list('keyring', keyrings, columns, 'It has no readable keyring.');
  for (const { name, alias, redirect, hidden, devices } of channels) {
    const notes = [alias && `alias for ${alias}`, redirect && `redirects to ${redirect}`, hidden && 'hidden'];
    for (const device of devices) {
      const heading = [`${name} for ${device.device}`, ...notes].filter(Boolean).join(', ');
      out.line(Styled.as('bold', `\n${printableLine(heading)}`));
      if (!redirect) showImages(out, device);
    }
  }
  out.line();
}

function showImages(out: Output, { images, gaps }: DeviceReport): void {
  const columns: Record<string, (image: ImageReport) => string | number | undefined> = {
    Build: ({ version }) => version,
    Image: ({ base }) => (base === undefined ? 'full' : `delta from ${base}`),
    Size: ({ size }) => formatBytes(size),
    Phase: ({ phasedPercentage }) => (phasedPercentage === 0 ? 'pulled' : `${phasedPercentage}%`),
    State: ({ state }) => state,
    Description: ({ descriptions }) => descriptions[''],
  };
  out.list('image', images, columns, 'It has no images.');
  if (gaps.length > 0)
    out.line(`No delta starts from build ${gaps.join(', ')}: such phones take a full image.`);
}
