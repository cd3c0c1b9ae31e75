/** One request to a phone, or several in a row that got the same answer. */
export interface TraceEntry {
  readonly at: string;
  readonly request: string;
  readonly answer: string;
  /** Of the slowest. */
  ms: number;
  times: number;
}

const MAX_ENTRIES = 2000;
const MAX_ANSWER_LENGTH = 8000;

/** What was sent to one phone and what it answered, for a support bundle. */
export class Trace {
  readonly entries: TraceEntry[] = [];

  async record<T>(request: string, work: () => Promise<T>, describe: (answer: T) => string): Promise<T> {
    const [at, since] = [new Date().toJSON(), performance.now()];
    const add = (answer: string): void =>
      this.#add({
        at,
        request,
        answer: shortened(answer),
        ms: Math.round(performance.now() - since),
        times: 1,
      });
    try {
      const answer = await work();
      add(describe(answer));
      return answer;
    } catch (error) {
      add(`Failed: ${String(error)}`);
      throw error;
    }
  }

  #add(entry: TraceEntry): void {
    const last = this.entries.at(-1);
    if (last?.request === entry.request && last.answer === entry.answer) {
      last.times++;
      last.ms = Math.max(last.ms, entry.ms);
      // The middle of a long job is the watching of recovery, which tells least.
    } else if (this.entries.push(entry) > MAX_ENTRIES) this.entries.splice(MAX_ENTRIES / 2, 1);
  }
}

function shortened(text: string): string {
  const half = MAX_ANSWER_LENGTH / 2;
  if (text.length <= MAX_ANSWER_LENGTH) return text;
  // In whole lines, so that no password or path is left without the start that marks it.
  return `${text.slice(0, half).replace(/[^\n]*$/, '')}[…]${text.slice(-half).replace(/^[^\n]*/, '')}`;
}
