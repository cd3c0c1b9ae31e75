import * as z from 'zod';

/**
 * What has been worked out about the bytes with one SHA-256. A file is still hashed each time it is used,
 * but only with SHA-256: where that matches, the slower digests and checks cannot come out differently.
 */
export const proofSchema = z.object({
  digests: z.object({ md5: z.string(), sha256: z.string(), checksum: z.string() }),
  /** The keys of the checks that these bytes passed, newest last. */
  passed: z.array(z.string()),
});

export type Proof = z.infer<typeof proofSchema>;

/** Where one file's proof is kept between runs. */
export interface ProofStore {
  readonly known: Proof | undefined;
  keep(proof: Proof): void;
}
