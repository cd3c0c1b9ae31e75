import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as z from 'zod';
import type { Database } from '../store/database.ts';
import { msg } from '../text/message.ts';
import { rule } from '../text/validate.ts';
import { asFingerprint } from '../trust/fingerprint.ts';
import { readCertificates } from './certificates.ts';
import { FolderSource } from './folder-source.ts';
import { timingsWithin } from './retry-policy.ts';
import { baseOf, isUrl, type Source } from './source.ts';

export const DEFAULT_SERVER = 'https://system-image.ubports.com';

const isPlainAddress = (address: string): boolean => {
  const url = URL.parse(address);
  return (
    url !== null && ['https:', 'http:', 'file:'].includes(url.protocol) && !url.username && !url.password
  );
};

/** Where images come from, and what is trusted there. */
export const serverSchema = z.object({
  /** A base URL or a folder. */
  address: z
    .string()
    .trim()
    .min(1)
    .refine(
      (text) => !isUrl(text) || isPlainAddress(text),
      rule(msg('Give a folder, or an HTTPS address without a password.')),
    )
    .refine((text) => !/^[\w.-]{2,}:\d+(\/|$)/.test(text), rule(msg('Write https:// before the host.')))
    .refine(
      (text) => !/^https?(\/\/|:(?!\/\/))/i.test(text),
      rule(msg('Start the address with https://, with its colon and both slashes.')),
    ),
  /** The root keyring's .tar.xz, or its key's fingerprint. UBports' root where there is none. */
  archiveMaster: z
    .string()
    .trim()
    .min(1)
    .refine(
      (text) => asFingerprint(text) || !/^(0x)?[\da-f\s:]{16,}$/i.test(text),
      rule(msg('Give all 40 digits of the fingerprint.')),
    )
    .optional(),
  /** A PEM file with one more certificate authority. */
  ca: z.string().trim().min(1).optional(),
  proxy: z
    .url({
      protocol: /^https?$/,
      error: rule(msg('Give the proxy as an address, such as http://proxy:3128.')),
    })
    .optional(),
  allowHttp: z.boolean().optional(),
  /** How long a file may bring nothing new before it fails. 0 is for ever. */
  timeoutSeconds: z.number().min(0).optional(),
});

export type Server = z.infer<typeof serverSchema>;

/** One spelling for each server, so that a batch knows its own again from any folder. */
export function spelledOut(address: string): string {
  const url = isUrl(address) ? new URL(address) : undefined;
  // What a browser's bar holds, once someone has looked whether the server is there.
  const isList = (path: string): boolean => /[/\\]channels\.json(\.asc)?$/.test(path);
  if (url && url.protocol !== 'file:') return baseOf(isList(baseOf(url)) ? new URL('.', baseOf(url)) : url);
  const path = resolve(url ? fileURLToPath(url) : address);
  return isList(path) ? dirname(path) : path;
}

/** Whether a tree can be read now with no network. A pulled stick may leave an empty folder behind. */
export function isAtHand(address: string): boolean {
  return !isUrl(address) && existsSync(join(address, 'channels.json'));
}

export async function openSource(
  { address: given, ca, proxy, allowHttp, timeoutSeconds }: Server,
  database: Database,
): Promise<Source> {
  const address = spelledOut(given);
  if (!isUrl(address)) return new FolderSource(address, database);
  const { HttpSource } = await import('./http-source.ts');
  const timings = timeoutSeconds === undefined ? undefined : timingsWithin(timeoutSeconds * 1000 || Infinity);
  return new HttpSource(new URL(address), database, {
    ca: ca && (await readCertificates(ca)),
    caFile: ca,
    proxy,
    allowHttp,
    timings,
  });
}
