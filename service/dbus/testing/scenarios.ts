import type { Information, Send } from '../protocol.ts';
import type { ScenarioName } from './names.ts';
import { CHECK_MS, Script } from './script.ts';
import { Success } from './success.ts';

// Clients' tests compare these values, so they are those of system-image's own scenarios.
const NO_NETWORK = 'You need some network for downloading.';
const DOWNLOAD_FAILED = 'mock service failed';
const FAILURES = 9;

class UpdateFailed extends Script {
  #failing = true;
  /** Once one has been reported. */
  #failures: number | undefined;

  override download(): void {
    if (this.#failing && this.#failures) this.#fail(DOWNLOAD_FAILED);
  }

  override cancel(): string {
    this.#failing = false;
    return '';
  }

  protected answerCheck(): void {
    this.offer(false, this.#failing ? NO_NETWORK : '');
    if (this.#failing) this.#fail(NO_NETWORK);
  }

  #fail(reason: string): void {
    this.#failures = this.#failures ? this.#failures + 1 : FAILURES;
    this.send('UpdateFailed', this.#failures, reason);
  }
}

class FailApply extends Script {
  protected answerCheck(): void {
    this.offer(false);
    this.send('UpdateDownloaded');
  }
}

class FailResume extends Script {
  override download(): void {
    this.send('UpdateFailed', FAILURES, NO_NETWORK);
  }

  protected answerCheck(): void {
    this.offer(false);
    this.send('UpdatePaused', 42);
  }
}

class FailPause extends Script {
  override pause(): string {
    return 'no no, not now';
  }

  protected answerCheck(): void {
    this.offer(true);
    this.send('UpdateProgress', 10, 0);
  }
}

class NoUpdate extends Script {
  protected answerCheck(): void {
    if (!this.isBusy) this.after(CHECK_MS, () => this.offerNothing());
  }
}

class MoreInfo extends NoUpdate {
  override information(): Promise<Information> {
    return Promise.resolve({
      current_build_number: '45',
      target_build_number: '53',
      device_name: 'nexus11',
      channel_name: 'daily-proposed',
      last_update_date: '2099-08-01 04:45:45',
      last_check_date: '2099-08-01 04:45:00',
      version_detail: 'ubuntu=123,mako=456,custom=789',
    });
  }
}

export const SCENARIOS: Record<ScenarioName, (send: Send) => Script> = {
  'update-auto-success': (send) => new Success(send, 'auto'),
  'update-manual-success': (send) => new Success(send, 'manual'),
  'update-failed': (send) => new UpdateFailed(send),
  'fail-apply': (send) => new FailApply(send),
  'fail-resume': (send) => new FailResume(send),
  'fail-pause': (send) => new FailPause(send),
  'no-update': (send) => new NoUpdate(send),
  'more-info': (send) => new MoreInfo(send),
};
