import { remedyFor, SlipwayError } from '../../errors.ts';
import type { Image } from '../../repository/image-index.ts';
import { MissingFile, type Source } from '../../repository/source.ts';
import { list, msg, sentences } from '../../text/message.ts';
import { placeOf } from '../tree.ts';
import type { Choice } from './record.ts';

export interface MirrorReport {
  readonly folder: string;
  /** The fingerprints that another station must trust. */
  readonly root: readonly string[];
  readonly tracks: readonly Choice[];
  /** Payloads, and their bytes. */
  readonly files: number;
  readonly size: number;
  /** How many were new, had a damaged or outdated copy, or are no longer wanted. */
  readonly added: number;
  readonly mended: number;
  readonly removed: number;
  /** What an index names, but the server lacks. */
  readonly missing: readonly string[];
  /** The tracks from which no phone can get a whole system. */
  readonly withoutFullImage: readonly Choice[];
}

type Gaps = Pick<MirrorReport, 'missing' | 'withoutFullImage'>;

/** The tracks none of whose full images is whole among the places that a mirror holds. */
export function lackingFullImage(
  fullImages: ReadonlyMap<Choice, Image[]>,
  held: ReadonlySet<string>,
): Choice[] {
  const isWhole = ({ files }: Image): boolean => files.every(({ path }) => held.has(placeOf(path)));
  return [...fullImages].filter(([, images]) => !images.some(isWhole)).map(([track]) => track);
}

/** Why a mirror is no success, where it is none. */
export function problemOfMirror(
  { missing, withoutFullImage }: Gaps,
  source: Source,
): SlipwayError | undefined {
  if (missing.length + withoutFullImage.length === 0) return undefined;
  const tracks = list(
    withoutFullImage.map(({ channel, device }) => msg('{channel} for {model}', { channel, model: device })),
    'and',
  );
  const message = sentences(
    withoutFullImage.length > 0 && msg('The mirror has no full image of {tracks}.', { tracks }),
    missing.length > 0 && new MissingFile(source, missing.join(', ')).messageMsg,
  );
  const cause = source.isOffline ? 'offline' : missing.length > 0 ? 'incompleteMirror' : 'noFullImage';
  return new SlipwayError('network', message, { remedy: remedyFor('network', cause) });
}
