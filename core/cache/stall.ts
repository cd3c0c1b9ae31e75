/** Longer than a server takes to answer, and far shorter than a download's patience. */
export const STALL_MS = 5000;

/** Passes chunks on, and tells when the source has been waited for too long, and when that is over. */
export async function* watchedForStall(
  chunks: AsyncIterable<Buffer>,
  onChange: (isStalled: boolean) => void,
): AsyncGenerator<Buffer> {
  let [isWaiting, isStalled] = [true, false];
  function set(stalled: boolean): void {
    if (stalled !== isStalled) onChange((isStalled = stalled));
  }
  // One timer for all chunks, which may come by the thousand each second.
  const timer = setTimeout(() => set(isWaiting), STALL_MS);
  try {
    for await (const chunk of chunks) {
      isWaiting = false;
      set(false);
      yield chunk;
      isWaiting = true;
      timer.refresh();
    }
  } finally {
    clearTimeout(timer);
    set(false);
  }
}
