const SECONDS: Record<string, number> = { w: 604_800, d: 86_400, h: 3600, m: 60, s: 1, '': 1 };
const NUMBER = String.raw`(?:\d+(?:\.\d*)?|\.\d+)`;
const WHOLE = new RegExp(String.raw`^[+-]?(?:${NUMBER}|(?:${NUMBER} *[wdhms] *)+)$`);
const PART = new RegExp(`(${NUMBER}) *([wdhms]?)`, 'g');

/** Seconds in `90`, `10m` or `1h30m`. Zero or less gives 0, which stands for no limit. */
export function parseDuration(given: string): number | undefined {
  const text = given.trim().toLowerCase();
  if (!WHOLE.test(text)) return undefined;
  if (text.startsWith('-')) return 0;
  const seconds = [...text.matchAll(PART)].reduce(
    (sum, [, count, unit = '']) => sum + Number(count) * (SECONDS[unit] ?? 0),
    0,
  );
  return Number.isFinite(seconds) ? seconds : undefined;
}
