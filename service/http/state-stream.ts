import { Emitter } from '../../core/async/emitter.ts';

const COALESCE_MS = 200;
/** Also how soon a change made by another process shows. */
const HEARTBEAT_MS = 3000;

/** Turns a storm of changes into a few snapshots a second, each made once for all who listen. */
export class StateStream implements Disposable {
  readonly #snapshot: () => string;
  readonly #ticked = new Emitter();
  readonly #held = new DisposableStack();
  #text: string | undefined;
  #tick = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(changed: Emitter, snapshot: () => string) {
    this.#snapshot = snapshot;
    this.#held.defer(changed.on(() => (this.#timer ??= setTimeout(() => this.#advance(), COALESCE_MS))));
    this.#held.use(setInterval(() => this.#advance(), HEARTBEAT_MS));
    this.#held.defer(() => clearTimeout(this.#timer));
  }

  /** Server-sent events. Nothing is queued: a slow reader skips to the newest snapshot. */
  async *events(signal: AbortSignal): AsyncGenerator<string> {
    this.#text = undefined;
    let sent: string | undefined;
    while (!this.#held.disposed) {
      const tick = this.#tick;
      const text = (this.#text ??= this.#snapshot());
      yield text === sent ? ':\n\n' : `event: state\ndata: ${text}\n\n`;
      sent = text;
      await Promise.allSettled([this.#ticked.until(() => this.#tick !== tick, signal)]);
      if (signal.aborted) return;
    }
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
    this.#advance();
  }

  #advance(): void {
    clearTimeout(this.#timer);
    this.#timer = this.#text = undefined;
    this.#tick++;
    this.#ticked.emit();
  }
}
