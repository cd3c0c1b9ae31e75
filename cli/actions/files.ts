import { once } from 'node:events';
import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { errorOf, type Problem, SlipwayError } from '../../core/errors.ts';
import type { HistoryQuery } from '../../core/ledger/query.ts';
import type { Content, FileRequest } from '../file-worker.ts';
import type { Invocation } from '../invocation.ts';

/** Over a long export V8 would let its space for new objects grow to 128 MiB. Only a worker's can be limited. */
const LIMITS = { maxYoungGenerationSizeMb: 6, maxOldGenerationSizeMb: 256 };

const FORMATS = ['csv', 'xlsx', 'json'] as const;

export function saveExport(call: Invocation, path: string, query: HistoryQuery): Promise<void> {
  const format = FORMATS.find((name) => `.${name}` === extname(path).toLowerCase());
  if (format) return save(call, path, { kind: 'export', format, query });
  throw new SlipwayError('usage', `The name ${path} does not say which format to write.`, {
    remedy: 'End it with .csv, .xlsx or .json.',
  });
}

export function savePage(call: Invocation, path: string, content: Content): Promise<void> {
  if (['', '.htm', '.html'].includes(extname(path).toLowerCase())) return save(call, path, content);
  throw new SlipwayError('usage', `Slipway writes a web page, but ${path} is not the name of one.`, {
    remedy: 'End the name with .html. A browser can print it to PDF.',
  });
}

async function save(call: Invocation, path: string, content: Content): Promise<void> {
  const { home, ledger } = call.isPractice ? { home: (await call.storesWithJobs()).home.data } : call.options;
  const workerData: FileRequest = { home, ledger, path, content };
  // The build puts it beside every part of the bundle.
  const worker = new Worker(new URL('./file-worker.js', import.meta.url), {
    workerData,
    resourceLimits: LIMITS,
  });
  const [problem] = (await once(worker, 'message')) as [Problem | undefined];
  await worker.terminate();
  if (problem) throw errorOf(problem);
  call.out.record('file', { path }, `Wrote ${path}.`);
}
