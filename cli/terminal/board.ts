import type { Output, Styled } from './output.ts';

const FRAME_MS = 100;

/** Lines that stay at the bottom of a terminal and are redrawn, below what is printed for good. */
export interface Board extends Disposable {
  /** False in a pipe and with --json, where nothing is drawn. */
  readonly live: boolean;
  print(type: string, fields: object, text?: string | Styled): void;
}

export async function openBoard(out: Output, lines: () => string[]): Promise<Board> {
  const { stdout } = process;
  if (out.json || !stdout.isTTY || process.env.TERM === 'dumb') {
    return { live: false, print: (...record) => out.record(...record), [Symbol.dispose]: () => {} };
  }
  // With the cursor left alone, the library sets no signal handler of its own.
  const redraw = (await import('log-update')).createLogUpdate(stdout, { showCursor: true });
  const draw = (): void => {
    const all = lines();
    const room = Math.max((stdout.rows || 24) - 2, 2);
    const shown =
      all.length > room ? [...all.slice(0, room - 1), `and ${all.length - room + 1} more lines`] : all;
    redraw(shown.map((line) => line.slice(0, (stdout.columns || 80) - 1)).join('\n'));
  };
  const timer = setInterval(draw, FRAME_MS);
  return {
    live: true,
    print(type, fields, text) {
      if (text === undefined) return;
      redraw.clear();
      out.record(type, fields, text);
    },
    [Symbol.dispose]() {
      clearInterval(timer);
      redraw.clear();
    },
  };
}
