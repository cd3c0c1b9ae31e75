// What an install gets on each system and processor, read from the lockfile and the binaries themselves.
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import lockfile from '../../package-lock.json' with { type: 'json' };
import { androidToolsFolder } from '../../scripts/android-tools.ts';
import { LZMA_BINARIES } from '../../scripts/install/pinned.js';

const HOSTS = ['linux', 'darwin', 'win32'].flatMap((os) => ['x64', 'arm64'].map((cpu) => [os, cpu]));
const PACKAGES = Object.entries(lockfile.packages).map(([path, entry]) => ({
  ...entry,
  name: path.split('node_modules/').at(-1),
  path,
}));

const ELF = { 0x3e: 'x64', 0xb7: 'arm64', 0x28: 'arm' };
const MACH_O = { 0x100_0007: 'x64', 0x100_000c: 'arm64' };
const PE = { 0x8664: 'x64', 0xaa64: 'arm64', 0x14c: 'ia32' };

/** The hosts that a program's header names, such as `linux-x64`. */
function hostsOf(path) {
  const file = readFileSync(path);
  if (file.toString('latin1', 0, 4) === '\x7fELF') return [`linux-${ELF[file.readUInt16LE(18)]}`];
  if (file.toString('latin1', 0, 2) === 'MZ')
    return [`win32-${PE[file.readUInt16LE(file.readUInt32LE(60) + 4)]}`];
  if (file.readUInt32LE(0) === 0xfeed_facf) return [`darwin-${MACH_O[file.readUInt32LE(4)]}`];
  expect(file.readUInt32BE(0), `${path} as a universal Mach-O`).toBe(0xcafe_babe);
  return Array.from(
    { length: file.readUInt32BE(4) },
    (_, at) => `darwin-${MACH_O[file.readUInt32BE(8 + 20 * at)]}`,
  );
}

test('no package that an install needs runs a compiler', () => {
  const needed = PACKAGES.filter(({ hasInstallScript, optional }) => hasInstallScript && !optional);
  // Slipway's own, which has no name here, and two that print a notice or choose a binary that npm has.
  expect(needed.map(({ name }) => name)).toEqual(['', 'core-js', 'esbuild']);
  expect(needed.filter(({ path }) => existsSync(`${path}/binding.gyp`))).toEqual([]);
});

describe.each(HOSTS)('%s on %s', (os, cpu) => {
  const host = `${os}-${cpu}`;

  test('each package that comes as one binary for each host has one for it', () => {
    const binariesOf = ({ optionalDependencies = {} }) =>
      PACKAGES.filter((other) => other.cpu && other.os && other.name in optionalDependencies);
    const families = PACKAGES.filter((parent) => binariesOf(parent).length > 1);
    expect(families.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['@napi-rs/lzma', 'usb', 'esbuild', 'rolldown']),
    );
    const lacking = families.filter(
      (parent) => !binariesOf(parent).some((binary) => binary.os.includes(os) && binary.cpu.includes(cpu)),
    );
    expect(lacking.map(({ name }) => name)).toEqual([]);
  });

  test('the xz binary that an install on an older Node fetches is the one in the lockfile', () => {
    const { name, ...pinned } = LZMA_BINARIES[host];
    expect(lockfile.packages[`node_modules/${name}`]).toMatchObject({ ...pinned, os: [os], cpu: [cpu] });
  });

  test.runIf(androidToolsFolder(os, cpu))('it can run the adb and fastboot that it gets', () => {
    for (const name of ['adb', 'fastboot', 'mke2fs']) {
      const path = `${androidToolsFolder(os, cpu)}/${name}${os === 'win32' ? '.exe' : ''}`;
      // Windows runs 32-bit x86 programs on both processors.
      expect(hostsOf(path)).toContain(os === 'win32' ? 'win32-ia32' : host);
    }
  });
});
