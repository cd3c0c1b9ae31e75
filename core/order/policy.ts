/** How a path is chosen among those that lead to the newest build. */
export const POLICIES = ['weighted', 'smallest', 'fewest-reboots'] as const;
export type Policy = (typeof POLICIES)[number];
