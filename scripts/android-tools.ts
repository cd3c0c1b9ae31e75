// The programs of android-tools-bin that a desktop package holds. They are run, and none of its code is loaded.

/** adb and fastboot, what fastboot formats partitions with, their libraries, and their notices. */
const SHIPPED =
  /\/(adb|fastboot|mke2fs|e2fsdroid|make_f2fs\w*|sload_f2fs|AdbWin\w+|libwinpthread-1|lib64(\/.+)?|NOTICE)(\.\w+)?$/;

/**
 * From the project's root. Undefined on Linux arm64, for which it has none. Its macOS programs are
 * universal, and Windows on arm64 runs its x86 ones.
 */
export function androidToolsFolder(platform: string, arch: string): string | undefined {
  if (platform === 'linux' && arch !== 'x64') return undefined;
  return `node_modules/android-tools-bin/dist/${platform}/x86`;
}

export function isShippedTool(path: string): boolean {
  return SHIPPED.test(path);
}
