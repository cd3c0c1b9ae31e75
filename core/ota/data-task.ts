import { sleep } from '../async/wait.ts';
import { remedyFor, SlipwayError } from '../errors.ts';
import type { JobContext } from '../job/context.ts';
import type { TaskState } from '../phone/data-partition.ts';
import type { Session } from '../phone/session.ts';
import { msg } from '../text/message.ts';

/** Waits for the end of the task on a phone's data partition. Undefined where recovery has had none since it started. */
export async function followTask(session: Session, job: JobContext): Promise<TaskState | undefined> {
  const { report, signal, stores, timings } = job;
  let [lastDone, movedAt] = [0, performance.now()];
  for (; ; await sleep(timings.pollMs, signal)) {
    const task = await session.data.task(signal);
    if (task?.progress) {
      const { done, total } = task.progress;
      report.enter('wiping', { done, total });
      report.progress('wiping', done, total);
      if (done > lastDone) [lastDone, movedAt] = [done, performance.now()];
    }
    if (!task || task.status !== undefined) return task;
    if (performance.now() - movedAt > stores.settings.value('recovery_timeout') * 1000)
      throw new SlipwayError(
        'busy',
        msg('Recovery still works on the data, but it has shown no progress for a long time.'),
        {
          remedy: remedyFor('busy', 'recoveryAtWork'),
        },
      );
  }
}
