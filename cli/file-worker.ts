// Writes one report or export, in a thread that `actions/files.ts` starts.
import { Readable } from 'node:stream';
import { parentPort, workerData } from 'node:worker_threads';
import { problemOf } from '../core/errors.ts';
import { Stores } from '../core/home/stores.ts';
import type { Ledger } from '../core/ledger/ledger.ts';
import type { HistoryQuery } from '../core/ledger/query.ts';
import { batchReport } from '../core/reports/batch-report.ts';
import { batchCertificates, certificate } from '../core/reports/certificate.ts';
import { exportJobs, type EXPORTS } from '../core/reports/export.ts';
import { searchJobs } from '../core/reports/search-jobs.ts';
import { writeAtomically } from '../core/store/atomic-write.ts';
import type { Language } from '../core/text/languages.ts';

export type Content =
  | { readonly kind: 'export'; readonly format: keyof typeof EXPORTS; readonly query: HistoryQuery }
  | { readonly kind: 'report' | 'certificates'; readonly batch: string; readonly language?: Language }
  | { readonly kind: 'certificate'; readonly job: number; readonly language?: Language };

export interface FileRequest {
  readonly home?: string;
  readonly ledger?: string;
  readonly path: string;
  readonly content: Content;
}

async function partsOf(ledger: Ledger, content: Content): Promise<AsyncIterable<string | Uint8Array>> {
  switch (content.kind) {
    case 'export':
      // A mistyped batch would otherwise export as an empty one.
      if (content.query.batch !== undefined) await ledger.batches.require(content.query.batch);
      return exportJobs(content.format, () => searchJobs(ledger.history, content.query));
    case 'report':
      return batchReport(ledger, content.batch, content.language);
    case 'certificates':
      return batchCertificates(ledger, content.batch, content.language);
    case 'certificate':
      return certificate(ledger.history, content.job, content.language);
  }
}

async function write({ home, ledger, path, content }: FileRequest): Promise<void> {
  await using stores = new Stores(home, ledger);
  await writeAtomically(path, Readable.from(await partsOf(stores.ledger, content), { objectMode: false }));
}

parentPort?.postMessage(await write(workerData as FileRequest).catch(problemOf));
