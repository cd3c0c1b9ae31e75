/**
 * Gives a chunk's memory back now, and leaves the chunk empty. V8 lets tens of MiB of used chunks pile up before it
 * collects them. A chunk that shares its memory with others is left alone.
 */
export function free({ buffer, byteLength }: Uint8Array): void {
  if (byteLength > 0 && byteLength === buffer.byteLength) (buffer as ArrayBuffer).transfer(0);
}
