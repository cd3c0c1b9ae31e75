import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { HttpSource } from '../../../core/repository/http-source.ts';
import { Repository } from '../../../core/repository/repository.ts';
import { scratch } from '../../support/scratch.ts';
import { openStore } from '../../support/store.ts';
import { CHANNEL, DEVICE, Tree } from '../../support/tree/tree.ts';
import { WebServer } from '../../support/web-server.ts';

/** Long enough that a busy machine never runs it out. */
export const PATIENT = { silenceMs: 30_000, patienceMs: 30_000, refusedMs: 30_000 };
/** Gives up at the first failure. */
export const HASTY = { silenceMs: 30_000, patienceMs: 0, refusedMs: 0 };

/** A folder behind a web server, and sources for it that share one database. */
export async function served(scheme = 'https', folder = scratch()) {
  const server = await WebServer.start(folder, scheme);
  onTestFinished(() => server.close());
  const { database } = openStore();
  function open({ url = server.url, ...options } = {}) {
    const source = new HttpSource(new URL(url), database, {
      ca: server.certificate,
      timings: PATIENT,
      ...options,
    });
    onTestFinished(() => source.close());
    return source;
  }
  return { folder, server, database, open };
}

/** A signed tree with build 1, behind HTTPS. Each `repository` or `track` is a new run with the same home. */
export async function servedTree() {
  const tree = await Tree.create(join(scratch(), 'tree'));
  const [image] = await tree.publish({ version: 1, bytes: 10 });
  const { server, database, open } = await served('https', tree.folder);
  const repository = ({ timings = PATIENT, ...options } = {}) =>
    new Repository(open({ timings }), database, {
      archiveMaster: tree.archiveMaster,
      async *phoneRoots() {},
      ...options,
    });
  return { tree, image, server, repository, track: (options) => repository(options).track(CHANNEL, DEVICE) };
}
