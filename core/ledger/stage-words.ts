import type { Order } from '../order/order.ts';
import type { Stage } from './record.ts';

/** The window's words, for the terminal and the report. JSON records keep the stages' own names. */
export const STAGE_WORDS: Record<Stage, string> = {
  checking: 'checking',
  downloading: 'downloading',
  flashing: 'flashing',
  pushing: 'copying',
  verifying: 'verifying',
  rebooting: 'restarting',
  applying: 'installing',
  confirming: 'starting',
};

/** For a reset, recovery installs nothing. */
export function describeStage(stage: Stage, order?: Order): string {
  return stage === 'applying' && order?.kind.endsWith('-reset') ? 'wiping' : STAGE_WORDS[stage];
}
