import { Emitter } from '../../../core/async/emitter.ts';
import { SETTINGS, settingProblem } from '../../../core/config/settings.ts';
import { type Backend, ROOT_PATH, type Send, type Updater } from '../protocol.ts';
import type { ScenarioName } from './names.ts';
import { SCENARIOS } from './scenarios.ts';
import type { Script } from './script.ts';

/** One scenario on the root object, for those who write clients. It has no phone, server or home. */
export class ScriptedBackend implements Backend {
  readonly signalled: Backend['signalled'] = new Emitter();
  readonly children = [];
  readonly childrenChanged = new Emitter();
  readonly #send: Send = (...signal) => this.signalled.emit({ paths: [ROOT_PATH], signal });
  readonly #settings = new Map([['auto_download', SETTINGS.auto_download.initial]]);
  readonly restart: () => void;
  #script: Script;

  constructor(scenario: ScenarioName) {
    this.#script = SCENARIOS[scenario](this.#send);
    this.restart = () => {
      this.#script.stop();
      this.#script = SCENARIOS[scenario](this.#send);
    };
  }

  get isBusy(): boolean {
    return this.#script.isBusy;
  }

  updaterAt(): Promise<Updater> {
    return Promise.resolve(this.#script);
  }

  getSetting(key: string): string {
    return this.#settings.get(key) ?? '';
  }

  setSetting(key: string, value: string): void {
    if (settingProblem(key, value) || value === this.#settings.get(key)) return;
    this.#settings.set(key, value);
    this.#send('SettingChanged', key, value);
  }

  close(): Promise<void> {
    return Promise.resolve(this.#script.stop());
  }
}
