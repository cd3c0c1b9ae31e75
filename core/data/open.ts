import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import { withReconnect } from '../job/reconnect.ts';
import { followTask } from '../ota/data-task.ts';
import { awaitIdle } from '../ota/earlier-run.ts';
import { enterRecovery } from '../ota/enter-recovery.ts';
import type { DataPartition, DataTask, TaskState } from '../phone/data-partition.ts';
import type { Phone, Reading } from '../phone/phone.ts';
import { msg, sentences } from '../text/message.ts';

/** A phone may come back in its system after it was sent to recovery, or restart during a task. */
const MAX_RESTARTS = 3;

/**
 * Takes a phone into an idle recovery. Throws `RecoveryWithoutAdb` where it cannot be reached there.
 * Finish with `leaveRecovery`. After a failure, `rollBack` sends the phone back to its system.
 */
export async function openData(phone: Phone, job: JobContext): Promise<OpenData> {
  const data = new OpenData(phone, job);
  await data.inRecovery(() => Promise.resolve());
  return data;
}

/** One physical phone's data partition. Work on it is run again after a broken link, so it must bear repeating. */
export class OpenData {
  readonly phone: Phone;
  readonly #job: JobContext;
  #reading: Reading | undefined;

  constructor(phone: Phone, job: JobContext) {
    this.phone = phone;
    this.#job = job;
  }

  /** Runs `work` with /data mounted. Throws `data-unusable` where no partition can be mounted there. */
  use<T>(work: (partition: DataPartition, reading: Reading) => Promise<T>): Promise<T> {
    return this.inRecovery(async (reading) => {
      const { data } = reading.session;
      const { mounted, detail } = await data.mount(this.#job.signal);
      if (!mounted) throw notMounted(detail, this.#job);
      return work(data, reading);
    });
  }

  /** Like `use`, but /data is left as it is. */
  inRecovery<T>(work: (reading: Reading) => Promise<T>): Promise<T> {
    return withReconnect(this.phone, this.#job, async () => {
      try {
        return await work(await this.#reach());
      } catch (error) {
        this.#reading = undefined;
        throw error;
      }
    });
  }

  /** Runs a task to its end, with /data mounted or not. Where the phone restarts meanwhile, the task starts again. */
  async run(task: DataTask, mount: 'mounted' | 'unmounted' | 'either' = 'mounted'): Promise<TaskState> {
    const job = this.#job;
    const start = async (partition: DataPartition): Promise<void> => {
      if (mount === 'unmounted') await partition.unmount(job.signal);
      await partition.start(task, job.signal);
    };
    for (let restarts = 0; restarts < MAX_RESTARTS; restarts++) {
      await (mount === 'mounted' ? this.use(start) : this.inRecovery(({ session }) => start(session.data)));
      const ended = await this.inRecovery(({ session }) => followTask(session, job));
      if (ended) return ended;
    }
    throw new SlipwayError(
      'disconnected',
      msg('The phone restarts again and again while it works on its data.'),
    );
  }

  async #reach(): Promise<Reading> {
    const [phone, job] = [this.phone, this.#job];
    if (this.#reading && this.#reading.connection === phone.attachment?.connection) return this.#reading;
    for (let restarts = 0; restarts < MAX_RESTARTS; restarts++) {
      const found = await awaitIdle(phone, job);
      if ('applied' in found) continue;
      if (found.reading.mode === 'recovery') return (this.#reading = found.reading);
      await enterRecovery(phone, found.reading, job, { mayLackAdb: true });
    }
    throw new SlipwayError('wrong-recovery', msg('The phone does not stay in recovery mode.'));
  }
}

export function notMounted(detail: string, { known }: JobContext): SlipwayError {
  const said = detail !== '' && msg('It says: "{detail}".', { detail });
  return new SlipwayError(
    'data-unusable',
    sentences(msg('Recovery cannot mount the data partition.'), said),
    {
      remedy: known.eraseBegun ? remedyFor('data-unusable', 'halfErased') : undefined,
    },
  );
}
