import { SlipwayError } from '../../../core/errors.ts';
import { MiB } from '../../../core/limits.ts';
import { utcSeconds } from '../../system-image/reading.ts';
import type { Information, Send, Updater } from '../protocol.ts';

const LAST_UPDATE = '1983-09-13T12:13:14';
export const CHECK_MS = 3000;
const TARGET = 42;
const SIZE = 1337 * MiB;
const CHANNELS = ['stable', 'rc', 'devel'];

/** What the scenarios share: a made-up phone, and calls that do nothing where a script does not mention them. */
export abstract class Script implements Updater {
  protected readonly send: Send;
  #build = TARGET - 1;
  #channel = 'stable';
  #target: number | undefined;
  #lastCheck = '';
  #timer: NodeJS.Timeout | undefined;

  constructor(send: Send) {
    this.send = send;
  }

  /** A step is still to come. */
  get isBusy(): boolean {
    return this.#timer !== undefined;
  }

  check(): void {
    this.#lastCheck = utcSeconds(new Date());
    this.answerCheck();
  }

  download(): void {}

  allowMetered(): void {}

  apply(): void {
    this.send('Applied', false);
  }

  cancel(): string {
    return '';
  }

  pause(): string {
    return '';
  }

  information(): Promise<Information> {
    return Promise.resolve({
      current_build_number: String(this.#build),
      target_build_number: String(this.#target ?? -1),
      device_name: 'testing',
      channel_name: this.#channel,
      last_update_date: LAST_UPDATE,
      version_detail: `version=${this.#build}`,
      target_version_detail: this.#target === undefined ? '' : `version=${this.#target}`,
      last_check_date: this.#lastCheck,
    });
  }

  reset(): Promise<void> {
    return Promise.resolve(this.send('Rebooting', true));
  }

  channels(): Promise<string[]> {
    return Promise.resolve(CHANNELS);
  }

  setChannel(channel: string): Promise<boolean> {
    if (CHANNELS.includes(channel)) this.#channel = channel;
    return Promise.resolve(this.#channel === channel);
  }

  setBuild(build: number): void {
    if (build < 0)
      throw new SlipwayError('usage', `There is no build ${build}.`, { remedy: 'Give 0 or more.' });
    this.#build = build;
  }

  /** Drops the step that was to come. */
  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  protected abstract answerCheck(): void;

  protected after(ms: number, step: () => void): void {
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      step();
    }, ms);
  }

  protected offer(downloading: boolean, reason = ''): void {
    this.#target = TARGET;
    this.send('UpdateAvailableStatus', true, downloading, String(TARGET), SIZE, LAST_UPDATE, reason);
  }

  protected offerNothing(): void {
    this.#target = this.#build;
    this.send('UpdateAvailableStatus', false, false, '', 0, LAST_UPDATE, '');
  }
}
