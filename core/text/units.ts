const UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];

export function formatBytes(bytes: number, formatNumber: (amount: number) => string = String): string {
  let power = 0;
  while (Math.round(bytes / 1024 ** power) >= 1024 && power < UNITS.length - 1) power++;
  const value = bytes / 1024 ** power;
  return `${formatNumber(power === 0 || value >= 100 ? Math.round(value) : Number(value.toFixed(1)))} ${UNITS[power]}`;
}

/** Reads `500`, `2M`, `1.5 GiB` and the like, in powers of 1024. */
export function parseBytes(text: string): number | undefined {
  const [, number, unit] = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?$/i.exec(text.trim()) ?? [];
  const bytes = Math.round(Number(number) * 1024 ** (unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0));
  return Number.isSafeInteger(bytes) ? bytes : undefined;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
