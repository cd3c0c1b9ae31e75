import { Emitter } from '../../core/async/emitter.ts';
import { type Problem, problemOf, SlipwayError } from '../../core/errors.ts';
import { type Message, msg } from '../../core/text/message.ts';
import { type Beside, worded } from '../../core/text/worded.ts';

export interface TaskView extends Beside<'result'> {
  readonly id: number;
  readonly title: string;
  /** What a fetch downloads, or where a mirror goes. */
  readonly subject: { readonly channel: string; readonly device: string } | { readonly folder: string };
  /** In bytes. Both are 0 until the size is known. */
  readonly done: number;
  readonly total: number;
  /** Once it has ended, one of these two is set. */
  readonly result: string | null;
  readonly problem: Problem | null;
}

type Work = (signal: AbortSignal, progress: (done: number, total: number) => void) => Promise<Message>;

interface Task {
  view: TaskView;
  readonly cancelling: AbortController;
  ended?: Promise<void>;
}

const MAX_ENDED = 20;

const isRunning = ({ view }: Task): boolean => view.result === null && view.problem === null;

/** Long work on images, which outlives the request and the window that began it. */
export class Tasks implements AsyncDisposable {
  readonly changed = new Emitter();
  readonly #tasks = new Map<number, Task>();
  #made = 0;

  get view(): TaskView[] {
    return [...this.#tasks.values()].map(({ view }) => view);
  }

  get anyRunning(): boolean {
    return [...this.#tasks.values()].some(isRunning);
  }

  /** `work` resolves to a sentence that tells what came of it. */
  start(title: string, subject: TaskView['subject'], work: Work): TaskView {
    const ended = [...this.#tasks.values()].filter((task) => !isRunning(task));
    for (const { view } of ended.slice(0, -MAX_ENDED)) this.#tasks.delete(view.id);
    const task: Task = {
      view: { id: ++this.#made, title, subject, done: 0, total: 0, result: null, problem: null },
      cancelling: new AbortController(),
    };
    const note = (change: Partial<TaskView>): void => {
      task.view = { ...task.view, ...change };
      this.changed.emit();
    };
    this.#tasks.set(task.view.id, task);
    task.ended = work(task.cancelling.signal, (done, total) => note({ done, total })).then(
      (result) => note(worded({ result })),
      (error: unknown) => note({ problem: problemOf(error) }),
    );
    this.changed.emit();
    return task.view;
  }

  /** Cancels it if it is running, and forgets it. */
  async remove(id: number): Promise<void> {
    const task = this.#tasks.get(id);
    task?.cancelling.abort(new SlipwayError('cancelled', msg('It was cancelled.')));
    await task?.ended;
    this.#tasks.delete(id);
    this.changed.emit();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await Promise.all([...this.#tasks.keys()].map((id) => this.remove(id)));
  }
}
