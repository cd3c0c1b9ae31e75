import { join } from 'node:path';

/** Paths that lead nowhere, in place of UBports' recipes and this computer's fastboot. */
export const NO_INSTALL_SERVICES = {
  SLIPWAY_RECIPES: join(import.meta.dirname, 'no-recipes'),
  SLIPWAY_FASTBOOT: join(import.meta.dirname, 'no-fastboot'),
};
