import type { Attachment } from './transport.ts';

/** What one phone's job has learned of the connections that are not that phone's. */
export class OtherPhones {
  /** Connections that were there beside the phone's own. */
  #neighbours = new Set<string>();
  /** The serials that were seen on other ports, which still tell those phones after a move to this one's. */
  readonly #neighbourSerials = new Set<string>();
  /** Connections that looked like the phone's, until they were read. */
  readonly #rejected = new Set<string>();
  /** Those of them that may be the phone's after all. */
  readonly #doubted = new Set<string>();
  #confirmed: string | undefined;

  has(connection: string): boolean {
    return this.#neighbours.has(connection) || this.#rejected.has(connection);
  }

  hasSerial(serial: string): boolean {
    return this.#neighbourSerials.has(serial);
  }

  isRejected(connection: string): boolean {
    return this.#rejected.has(connection);
  }

  isDoubted(connection: string): boolean {
    return this.#doubted.has(connection);
  }

  isConfirmed(connection: string): boolean {
    return connection === this.#confirmed;
  }

  noteNeighbours(own: Attachment, attached: readonly Attachment[]): void {
    const others = attached.filter(({ connection }) => connection !== own.connection);
    this.#neighbours = new Set(others.map(({ connection }) => connection));
    for (const { serial, port } of others) if (port !== own.port) this.#neighbourSerials.add(serial);
  }

  reject(connection: string, isDoubtful: boolean): void {
    this.#rejected.add(connection);
    if (isDoubtful) this.#doubted.add(connection);
  }

  /** A person has said that a connection in doubt is the phone's. */
  confirm(connection: string): void {
    if (!this.#doubted.delete(connection)) return;
    this.#rejected.delete(connection);
    this.#confirmed = connection;
  }
}
