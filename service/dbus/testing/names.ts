export const SCENARIO_NAMES = [
  'update-auto-success',
  'update-manual-success',
  'update-failed',
  'fail-apply',
  'fail-resume',
  'fail-pause',
  'no-update',
  'more-info',
] as const;

export type ScenarioName = (typeof SCENARIO_NAMES)[number];
