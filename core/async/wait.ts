/** Waits for work that others share: aborting ends this wait, not the work. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort, { once: true });
    work.finally(() => signal.removeEventListener('abort', abort)).then(resolve, reject);
  });
}

/** Unlike node:timers/promises, rejects with the signal's own reason. */
export async function sleep(ms: number, signal: AbortSignal): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  try {
    await abortable(new Promise((resolve) => (timer = setTimeout(resolve, ms))), signal);
  } finally {
    clearTimeout(timer);
  }
}

/** For callers that nobody can cancel. A new one each time, so that listeners do not gather on it. */
export function never(): AbortSignal {
  return new AbortController().signal;
}

/** Runs tasks side by side. The first failure aborts the rest, and is thrown once they have all stopped. */
export async function together(
  signal: AbortSignal,
  ...tasks: ((signal: AbortSignal) => Promise<void>)[]
): Promise<void> {
  const failure = new AbortController();
  const shared = AbortSignal.any([signal, failure.signal]);
  await Promise.all(
    tasks.map((task) => Promise.try(task, shared).catch((error: unknown) => failure.abort(error))),
  );
  failure.signal.throwIfAborted();
}
