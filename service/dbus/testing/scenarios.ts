import type { Send } from '../protocol.ts';
import type { ScenarioName } from './names.ts';
import { CHECK_MS, Script } from './script.ts';
import { Success } from './success.ts';

// Clients' tests compare these values, so they are those of system-image's own scenarios.
const NO_NETWORK = 'You need some network for downloading.';
const FAILURES = 9;

class UpdateFailed extends Script {
  #failing = true;

  override cancel(): string {
    this.#failing = false;
    return '';
  }

  protected answerCheck(): void {
    this.offer(false, this.#failing ? NO_NETWORK : '');
    if (this.#failing) this.send('UpdateFailed', FAILURES, NO_NETWORK);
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

export const SCENARIOS: Record<ScenarioName, (send: Send) => Script> = {
  'update-auto-success': (send) => new Success(send, 'auto'),
  'update-manual-success': (send) => new Success(send, 'manual'),
  'update-failed': (send) => new UpdateFailed(send),
  'fail-apply': (send) => new FailApply(send),
  'fail-resume': (send) => new FailResume(send),
  'fail-pause': (send) => new FailPause(send),
  'no-update': (send) => new NoUpdate(send),
};
