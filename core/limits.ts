export const KiB = 1024;
export const MiB = 1024 * KiB;

/** Bounds on outside data, each far above real use. docs/security.md lists them. */
export const LIMITS = {
  jsonBytes: 64 * MiB,
  jsonDepth: 32,
  /** In one list or object of a JSON file, and so the images of an index. */
  jsonEntries: 200_000,
  /** Lists and objects in all, and values in all. The densest valid index has fewer. */
  jsonGroups: 1_200_000,
  jsonValues: 6_000_000,
  filesInImage: 64,
  signatureBytes: 64 * KiB,
  keyringBytes: 1 * MiB,
  keyringUnpackedBytes: 4 * MiB,
  iniBytes: 256 * KiB,
  releasesBytes: 1 * MiB,
  recipeBytes: 1 * MiB,
  firmwareBytes: 16_384 * MiB,
  archiveEntries: 10_000,
  archiveUnpackedBytes: 32_768 * MiB,
  /** Twice that of `xz -9`. */
  xzDictionaryBytes: 128 * MiB,
  phoneOutputBytes: 2 * MiB,
} as const;
