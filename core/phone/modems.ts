/** oFono's own script, which prints the properties of each modem. */
export const LIST_MODEMS = ['python3', '/usr/share/ofono/scripts/list-modems'];

/** A modem's `Serial` is its IMEI. */
export function serialsOfModems(output: string): string[] {
  return [...output.matchAll(/^\s*Serial = (\d+)\s*$/gm)].flatMap(([, serial]) => serial ?? []);
}
