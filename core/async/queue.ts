/** Runs work one piece at a time, in the order in which it came. A failure is its own caller's alone. */
export class Queue {
  #last: Promise<unknown> = Promise.resolve();

  run<T>(work: () => Promise<T>): Promise<T> {
    const done = this.#last.then(work);
    this.#last = Promise.allSettled([done]).then(() => {});
    return done;
  }
}
