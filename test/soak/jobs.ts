import { BACKUP_FILE } from './backups.ts';

const UPDATE = { kind: 'update', channel: 'stable' };
const INSTALL = { kind: 'install', channel: 'stable' };

/** `build` is the phone's to begin with: 0 is a blank phone in recovery. */
export const JOBS = {
  deltas: { build: 1, order: UPDATE },
  'a full image in recovery': { build: 0, order: UPDATE },
  'deltas staged from recovery': { build: 2, order: UPDATE, traits: { cacheWritable: false } },
  'another channel': { build: 3, order: { ...UPDATE, channel: 'devel' } },
  'an update that is only staged': { build: 2, order: { ...UPDATE, noApply: true } },
  'a wipe and a full image': { build: 1, order: { ...UPDATE, build: 0, wipe: true } },
  'a wipe of a current phone': { build: 3, order: { ...UPDATE, wipe: true } },
  'a factory reset': { build: 3, order: { kind: 'factory-reset' } },
  'a production reset from recovery': {
    build: 3,
    order: { kind: 'production-reset' },
    traits: { cacheWritable: false },
  },
  'an erase': {
    build: 3,
    order: { kind: 'factory-reset', erase: true },
    traits: { systemPlace: 'partition' },
  },
  'an erase and a full image': { build: 1, order: { ...UPDATE, build: 0, wipe: true, erase: true } },
  'a production reset that ends switched off': {
    build: 3,
    order: { kind: 'production-reset', powerOff: true },
  },
  'a wipe and an update that end switched off': {
    build: 2,
    order: { ...UPDATE, wipe: true, powerOff: true },
  },
  'a backup': { build: 3, order: { kind: 'backup' } },
  'a backup before a wipe': { build: 3, order: { kind: 'factory-reset', backup: true } },
  'a restore': { build: 3, order: { kind: 'restore', file: BACKUP_FILE } },
  'a first install from Android': { android: 'booted', order: INSTALL },
  'a first install with an unlock': {
    android: 'bootloader',
    order: { ...INSTALL, unlock: true },
    traits: { unlocked: false },
  },
};
