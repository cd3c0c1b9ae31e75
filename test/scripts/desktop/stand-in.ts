// An Electron release as Forge sees it, whose "binary" hands over to Node.
import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { extractAll } from '@electron/asar';

/** The mark by which fuses are found, their format and their count. All nine start switched on. */
const FUSES = 'dL7pKGdnNz796PbbjQWNKmHXBZaB9tsX\x01\x09111111111';

const BINARY = `#!/bin/sh
[ -z "$ELECTRON_RUN_AS_NODE" ] || exec '${process.execPath}' "$@"
exec '${process.execPath}' "\${0%/*}/resources/app.asar"
# ${FUSES}
`;

export function writeElectronZip(folder: string, version: string) {
  const release = join(folder, 'release');
  mkdirSync(join(release, 'resources'), { recursive: true });
  for (const name of ['electron', 'chrome-sandbox'])
    writeFileSync(join(release, name), BINARY, { mode: 0o755 });
  for (const name of ['LICENSE', 'LICENSES.chromium.html', 'version', 'resources/default_app.asar'])
    writeFileSync(join(release, name), version);
  const zip = join(folder, `electron-v${version}-linux-${process.arch}.zip`);
  execFileSync('zip', ['-qr', zip, '.'], { cwd: release });
}

/** Gives Node what Electron has built in: the archive as a folder, and a module named `electron`. */
export function openForNode(resources: string) {
  const archive = join(resources, 'app.asar');
  extractAll(archive, join(resources, 'app'));
  renameSync(archive, join(resources, 'packed.asar'));
  renameSync(join(resources, 'app'), archive);

  const module = join(resources, 'node_modules', 'electron');
  mkdirSync(module, { recursive: true });
  writeFileSync(join(module, 'package.json'), '{ "type": "module", "main": "index.js" }');
  writeFileSync(
    join(module, 'index.js'),
    `import { seen } from '${new URL('../../support/electron.ts', import.meta.url)}';
     export * from '${new URL('../../support/electron.ts', import.meta.url)}';
     // Makes lzma-native load the binary that it has for Electron.
     process.versions.electron = 'stand-in';
     process.stdin.once('data', () => console.log(seen.windows[0].webContents.pages[0].url));`,
  );
}
