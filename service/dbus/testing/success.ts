import { PAUSED, type Send } from '../protocol.ts';
import { CHECK_MS, Script } from './script.ts';

const STEP_MS = 500;

/** A check of three seconds, a download of fifty that can be paused and cancelled, and an update that applies. */
export class Success extends Script {
  readonly #automatic: boolean;
  #state: 'idle' | 'checking' | 'offered' | 'downloading' | 'paused' | 'downloaded' = 'idle';
  #percentage = 0;
  #failures = 0;

  constructor(send: Send, mode: 'auto' | 'manual') {
    super(send);
    this.#automatic = mode === 'auto';
  }

  override get isBusy(): boolean {
    return super.isBusy || this.#state === 'paused';
  }

  override download(): void {
    if (this.#state === 'offered') {
      this.send('DownloadStarted');
      this.#report();
    } else if (this.#state !== 'paused') return;
    this.#state = 'downloading';
    this.#advance();
  }

  override pause(): string {
    if (this.#state !== 'downloading') return '';
    this.stop();
    this.#state = 'paused';
    this.send('UpdatePaused', this.#percentage);
    return '';
  }

  override cancel(): string {
    const state = this.#state;
    if (state !== 'checking' && state !== 'downloading' && state !== 'paused') return '';
    this.stop();
    this.#state = 'idle';
    if (state !== 'checking') this.send('UpdateFailed', ++this.#failures, 'The download was cancelled.');
    return '';
  }

  override apply(): void {
    if (this.#state !== 'downloaded') return super.apply();
    this.send('Rebooting', true);
    this.send('Applied', true);
  }

  protected answerCheck(): void {
    const state = this.#state;
    if (state === 'checking') return;
    if (state === 'idle' || state === 'offered') return this.#search();
    this.offer(state === 'downloading', state === 'paused' ? PAUSED : '');
    if (state === 'paused') return this.send('UpdatePaused', this.#percentage);
    if (state === 'downloaded') return this.send('UpdateDownloaded');
    this.#report();
  }

  #search(): void {
    this.#state = 'checking';
    this.#percentage = 0;
    this.after(CHECK_MS, () => {
      this.#state = 'offered';
      this.offer(this.#automatic);
      if (this.#automatic) this.download();
    });
  }

  /** Each percentage from 0 to 99 is sent once. */
  #advance(): void {
    this.after(STEP_MS, () => {
      if (++this.#percentage === 100) {
        [this.#state, this.#failures] = ['downloaded', 0];
        return this.send('UpdateDownloaded');
      }
      this.#report();
      this.#advance();
    });
  }

  #report(): void {
    this.send('UpdateProgress', this.#percentage, ((100 - this.#percentage) * STEP_MS) / 1000);
  }
}
