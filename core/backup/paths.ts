// Paths are relative to the data partition.

export const HOME = 'user-data/phablet';
const CONTAINER = 'android-data';
/** On many phones this is the cache that recovery installs from. */
export const CONTAINER_CACHE = `${CONTAINER}/cache`;

/** The phone makes these again. */
export const CACHES_AND_LOGS = [
  `${HOME}/.cache`,
  'system-data/var/cache',
  'system-data/var/log',
  CONTAINER_CACHE,
];

/** The container's data can hold the IMEI and the calibration of the radio. */
export const OF_ONE_PHONE = [CONTAINER, 'system-data/etc/machine-id', 'system-data/var/lib/dbus/machine-id'];

export function isWithin(path: string, folders: readonly string[]): boolean {
  return folders.some((folder) => path === folder || path.startsWith(`${folder}/`));
}

/** Hidden names at the top are switches for the next start, such as one that forces SSH on. A restore leaves them alone. */
export function isSwitch(path: string): boolean {
  return path.startsWith('.');
}

const AREAS = [
  HOME,
  'user-data',
  'system-data/etc',
  'system-data/var',
  'system-data/opt',
  'system-data',
  CONTAINER,
];

/** Says where some files are without their names, which are the owner's and must stay out of every record. */
export function areasOf(texts: readonly string[]): string[] {
  const areas = texts.map((text) => AREAS.find((area) => text.includes(area)));
  return [...new Set(areas.map((area) => (area ? `/data/${area}` : '/data')))].sort();
}
