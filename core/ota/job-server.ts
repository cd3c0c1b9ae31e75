import type { JobContext } from '../job/context.ts';
import { withMissing } from '../plan/install-plan.ts';
import { isDistrust, type Repository } from '../repository/repository.ts';
import { MissingFile } from '../repository/source.ts';

/** More than any path has files. */
const MAX_MISSING = 200;

/** The image server as one job finds it. The job keeps it, even where the station's setting changes. */
export class JobServer {
  readonly repository: Repository;
  readonly #job: JobContext;
  #missing: readonly MissingFile[] = [];
  #hasFreshKeys = false;

  static async open({ allowStaleIndex }: { allowStaleIndex?: boolean }, job: JobContext): Promise<JobServer> {
    const repository = await job.servers.repository(
      allowStaleIndex,
      job.options.server ?? job.servers.current,
    );
    job.note({ server: repository.source.address });
    // Fetched while the phone is being read. Its failure is met where the catalogue is needed.
    repository.catalogue().catch(() => {});
    return new JobServer(repository, job);
  }

  private constructor(repository: Repository, job: JobContext) {
    this.repository = repository;
    this.#job = job;
  }

  /** The files that it has turned out to lack. */
  get missing(): readonly MissingFile[] {
    return this.#missing;
  }

  /** Runs `work` again where the server lacks a planned file, and once where its keys may have rotated. */
  async retrying<T>(work: () => Promise<T>): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await work();
      } catch (error) {
        if (this.#job.record.target === null || attempt === MAX_MISSING) throw error;
        if (isDistrust(error) && !this.#hasFreshKeys) {
          this.#hasFreshKeys = true;
          this.repository.refresh();
        } else if (error instanceof MissingFile && !this.#missing.includes(error)) {
          this.#missing = withMissing(this.#missing, error);
        } else throw error;
      }
    }
  }
}
