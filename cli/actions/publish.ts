import { publishBuild } from '../../core/publish/publish.ts';
import { fileIn, keyringPath, type Track, treeAt } from '../../core/publish/tree.ts';
import { formatBytes } from '../../core/text/units.ts';
import { fingerprintOf } from '../../core/trust/keyring.ts';
import { rootFromFile } from '../../core/trust/root.ts';
import type { Invocation } from '../invocation.ts';
import { openBoard } from '../terminal/board.ts';
import { Styled } from '../terminal/output.ts';

export interface PublishFlags extends Track {
  readonly description?: string[];
  readonly tag?: string;
  readonly minversion?: number;
  readonly bootme?: boolean;
  readonly replaceAll?: boolean;
  readonly phase?: number;
}

export async function publish(
  call: Invocation,
  folder: string,
  tarballs: string[],
  { description = [], phase: phasedPercentage, ...flags }: PublishFlags,
): Promise<void> {
  using board = await openBoard(call.out, () => ['Packing, signing and comparing with the last build…']);
  const tree = treeAt(folder, call.home);
  const descriptions = Object.fromEntries(description.map(byLanguage));
  const build = { ...flags, tarballs, descriptions, phasedPercentage };
  const published = await publishBuild(tree, build, call.signal);
  const { channel, device, version, full, delta, whyNoDelta, kept, warnings } = published;

  const archiveMaster = fileIn(tree.folder, keyringPath('archive-master'));
  const root = (await rootFromFile(archiveMaster)).keys.map(fingerprintOf).join();
  const lines = [
    `Published build ${version} of ${channel} for ${device}: ${formatBytes(full.size)}.`,
    kept[0] && `It keeps ${kept.map(({ name }) => name).join(', ')} from build ${kept[0].build}.`,
    delta && `The delta from build ${delta.base} is ${formatBytes(delta.size)}.`,
    whyNoDelta && `There is no delta, because ${whyNoDelta}.`,
    version === 1 &&
      `Its root is ${root}, in ${archiveMaster}.\nBack up the private keys in ${tree.keysFolder}.`,
  ];
  const sizes = { size: full.size, deltaSize: delta?.size ?? null, whyNoDelta };
  board.print(
    'published',
    { channel, device, build: version, ...sizes, kept, root, archiveMaster },
    lines.filter(Boolean).join('\n'),
  );
  for (const message of warnings)
    board.print('warning', { message }, Styled.as('yellow', `Warning: ${message}`));
}

function byLanguage(text: string): [language: string, text: string] {
  const [prefix = '', language = ''] = /^([a-z]{2,3}(?:_[A-Z]{2})?)=/.exec(text) ?? [];
  return [language, text.slice(prefix.length)];
}
