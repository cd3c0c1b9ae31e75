import * as z from 'zod';
import { LIMITS } from '../limits.ts';
import { parseJson } from '../text/json.ts';
import { msg } from '../text/message.ts';
import { rule, validate } from '../text/validate.ts';

export interface ImageFile {
  readonly path: string;
  readonly signature: string;
  /** Lower-case hex: SHA-256, or SHA-1 on old servers. */
  readonly checksum: string;
  readonly size: number;
  readonly order: number;
}

export interface Image {
  readonly type: 'full' | 'delta';
  readonly version: number;
  /** Set for deltas only, and always below `version`. */
  readonly base?: number;
  readonly minversion: number;
  readonly bootme: boolean;
  readonly phasedPercentage: number;
  readonly versionDetail: string;
  /** By language, such as `fr` or `en_GB`; the untranslated one is under ''. */
  readonly descriptions: Readonly<Record<string, string>>;
  /** In the order that recovery applies them. */
  readonly files: readonly ImageFile[];
  readonly size: number;
}

export interface ImageIndex {
  /** Milliseconds since the epoch. */
  readonly generatedAt?: number;
  readonly images: readonly Image[];
}

const count = z.int().min(0);

const fileSchema = z.object({
  path: z.string().min(1),
  signature: z.string().min(1),
  checksum: z
    .string()
    .regex(/^[0-9a-f]{40}(?:[0-9a-f]{24})?$/i, rule(msg('A checksum must be a SHA-256 or SHA-1 in hex.'))),
  size: count,
  order: z.int(),
});

const imageSchema = z
  .looseObject({
    type: z.enum(['full', 'delta']),
    version: count,
    base: count.nullish(),
    minversion: count.nullish(),
    bootme: z.boolean().nullish(),
    'phased-percentage': z.number().min(0).max(100).nullish(),
    version_detail: z.string().nullish(),
    // Counted first, so that a huge list is refused before each entry is looked at.
    files: z.array(z.unknown()).min(1).max(LIMITS.filesInImage).pipe(z.array(fileSchema)),
  })
  .refine(({ type, base, version }) => type === 'full' || (base ?? version) < version, {
    message: rule(msg('A delta needs a base below its version.')),
  });

const indexSchema = z.object({
  global: z.object({ generated_at: z.string().optional() }).optional(),
  images: z.array(z.unknown()),
});

export function parseIndex(bytes: Uint8Array, name = 'index.json'): ImageIndex {
  const raw = parseJson(bytes, indexSchema, name, 'bad-index');
  const generatedAt = Date.parse(raw.global?.generated_at ?? '');
  // Compiled, it checks a long index in half the time.
  const schema = z.compile(imageSchema);
  return {
    generatedAt: Number.isNaN(generatedAt) ? undefined : generatedAt,
    images: raw.images.map((image, at) =>
      readImage(validate(image, schema, name, 'bad-index', ['images', at])),
    ),
  };
}

function readImage(raw: z.infer<typeof imageSchema>): Image {
  const descriptions: Record<string, string> = {};
  for (const key in raw) {
    const text = raw[key];
    if (typeof text === 'string' && /^description(-|$)/.test(key))
      descriptions[key.slice('description-'.length)] = text;
  }
  for (const file of raw.files) file.checksum = file.checksum.toLowerCase();
  return {
    type: raw.type,
    version: raw.version,
    base: raw.type === 'delta' ? (raw.base ?? undefined) : undefined,
    minversion: raw.minversion ?? 0,
    bootme: raw.bootme ?? false,
    phasedPercentage: raw['phased-percentage'] ?? 100,
    versionDetail: raw.version_detail ?? '',
    descriptions,
    files: raw.files.sort((a, b) => a.order - b.order),
    size: totalSize(raw.files),
  };
}

export function totalSize(items: readonly { readonly size: number }[]): number {
  return items.reduce((sum, { size }) => sum + size, 0);
}

/** The description for a locale such as `fr-CA` or `fr_CA.UTF-8`: by region, else by language, else untranslated. */
export function describe({ descriptions }: Pick<Image, 'descriptions'>, locale: string): string {
  const [language = '', region = ''] = locale.split(/[-_.@]/);
  const key = [`${language}_${region}`, language, ''].find((name) => Object.hasOwn(descriptions, name));
  return descriptions[key ?? ''] ?? '';
}
