// An Electron release as Forge sees it, whose "binary" hands over to Node.
import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { extractAll } from '@electron/asar';

/** The mark by which fuses are found, their format and their count. All nine start switched on. */
const FUSES = 'dL7pKGdnNz796PbbjQWNKmHXBZaB9tsX\x01\x09111111111';

const ELECTRON_NODE = new URL('../../support/electron-node.ts', import.meta.url).href;

const BINARY = `#!/bin/sh
[ -n "$ELECTRON_RUN_AS_NODE" ] || set -- "\${0%/*}/resources/app.asar"
exec '${process.execPath}' --import '${ELECTRON_NODE}' "$@"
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
  // Electron cannot spawn a program from inside the archive.
  execFileSync('find', [archive, '-type', 'f', '-exec', 'chmod', 'a-x', '{}', '+']);

  const module = join(resources, 'node_modules', 'electron');
  mkdirSync(module, { recursive: true });
  writeFileSync(join(module, 'package.json'), '{ "type": "module", "main": "index.js" }');
  writeFileSync(
    join(module, 'index.js'),
    `import { seen } from '${new URL('../../support/electron.ts', import.meta.url)}';
     export * from '${new URL('../../support/electron.ts', import.meta.url)}';
     process.stdin.once('data', () => console.log(seen.windows[0].webContents.pages[0].url));`,
  );
}
