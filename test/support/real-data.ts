import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** UBports' own files, which are not ours to ship. */
export const REAL_DATA = join(import.meta.dirname, '../../../shared/data');

export function lacksRealData() {
  if (existsSync(REAL_DATA)) return false;
  console.warn("Skipped. UBports' real files are not in ../shared/data.");
  return true;
}
