/** An app that the Finder starts does not get the shell's PATH, and would miss Homebrew's adb. */
export function searchPath(platform: NodeJS.Platform, path = ''): string {
  return platform === 'darwin'
    ? [path, '/opt/homebrew/bin', '/usr/local/bin'].filter(Boolean).join(':')
    : path;
}
