import { Emitter } from '../async/emitter.ts';
import type { Settings } from '../config/settings.ts';

interface Ticket {
  readonly bus: string | undefined;
  granted: boolean;
}

/** Another process may raise a limit meanwhile. */
const RECHECK_MS = 1000;

/** `1-2.3` is on bus `1`. A phone on the network is on none. */
function busOf(port: string | undefined): string | undefined {
  return port?.replace(/-[\d.]+$/, '');
}

/** Keeps to the limits on pushes at once, overall and for each USB bus. First come, first served. */
export class PushTurns {
  readonly #settings: Settings;
  readonly #tickets = new Set<Ticket>();
  readonly #changed = new Emitter();

  constructor(settings: Settings) {
    this.#settings = settings;
    settings.changed.on(() => this.#grant());
  }

  async take(port: string | undefined, signal: AbortSignal): Promise<Disposable> {
    const ticket: Ticket = { bus: busOf(port), granted: false };
    using turn = new DisposableStack();
    this.#tickets.add(ticket);
    turn.defer(() => {
      this.#tickets.delete(ticket);
      this.#grant();
    });
    do this.#grant();
    while (!(await this.#changed.until(() => ticket.granted, signal, RECHECK_MS)));
    return turn.move();
  }

  #grant(): void {
    const most = this.#settings.value('max_pushes') || Infinity;
    const mostOnBus = this.#settings.value('max_pushes_per_bus') || Infinity;
    const running = [...this.#tickets].filter(({ granted }) => granted);
    for (const ticket of this.#tickets) {
      if (ticket.granted || running.length >= most) continue;
      if (ticket.bus && running.filter(({ bus }) => bus === ticket.bus).length >= mostOnBus) continue;
      ticket.granted = true;
      running.push(ticket);
    }
    this.#changed.emit();
  }
}
