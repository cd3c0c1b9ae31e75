// The install script, with the real npm and a registry of its own.
import { execFile } from 'node:child_process';
import { hash } from 'node:crypto';
import { appendFileSync, cpSync, existsSync, globSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { END_OF_TAR, packEntries } from '../../core/archive/pack.ts';
import { isShippedTool } from '../../scripts/android-tools.ts';
import { pinnedAndroidTools } from '../../scripts/install/android-tools.js';
import { writeFiles } from '../support/files.ts';
import { scratch } from '../support/scratch.ts';
import { WebServer } from '../support/web-server.ts';

const HOST = `${process.platform}-${process.arch}`;
const NODE = process.platform === 'win32' ? 'node.exe' : 'node';

/** Lays a package out as a registry does, and gives its pin. */
async function publish(registry, url, name, files) {
  const version = '24.1.0';
  const members = { 'package/package.json': JSON.stringify({ name, version }), ...files };
  const tarball = gzipSync(Buffer.concat([await packEntries(members), END_OF_TAR]));
  const integrity = `sha512-${hash('sha512', tarball, 'base64')}`;
  const dist = { tarball: `${url}/files/${name}.tgz`, integrity };
  writeFiles(registry, {
    [name]: JSON.stringify({
      name,
      'dist-tags': { latest: version },
      versions: { [version]: { name, version, dist } },
    }),
    [`files/${name}.tgz`]: tarball,
  });
  return { name, version, integrity };
}

/** An installed package whose pins are those of the test's registry. */
async function installed() {
  const [root, registry] = [scratch(), scratch()];
  const server = await WebServer.start(registry, 'http');
  onTestFinished(() => server.close());
  const publishNode = (text) => publish(registry, server.url, 'a-node', { [`package/bin/${NODE}`]: text });
  const node = await publishNode('Node 24');
  const lzma = await publish(registry, server.url, 'a-binary', { 'package/lzma.node': 'xz' });
  const tools = `node_modules/android-tools-bin/dist/${process.platform}/x86`;
  for (const path of ['package.json', 'bin', 'scripts/install', tools])
    cpSync(path, join(root, path), { recursive: true });
  writeFiles(root, {
    'node_modules/@napi-rs/lzma/index.js': '',
    'scripts/install/pinned.js': `
      export const NODE_BINARIES = ${JSON.stringify({ [HOST]: node })};
      export const LZMA_BINARIES = ${JSON.stringify({ [HOST]: lzma })};`,
  });
  const env = {
    ...process.env,
    npm_config_registry: server.url,
    npm_config_cache: scratch(),
    npm_config_update_notifier: 'false',
    npm_config_noproxy: '127.0.0.1',
  };
  function runOn(version) {
    const script = `Object.defineProperty(process.versions, 'node', { value: '${version}' });
      import('./scripts/install/main.js');`;
    return new Promise((resolve) =>
      execFile(process.execPath, ['-e', script], { cwd: root, env }, (error, _, stderr) =>
        resolve({ status: error?.code ?? 0, stderr }),
      ),
    );
  }
  return {
    root,
    server,
    runOn,
    publishNode,
    tools: join(root, tools),
    programs: join(root, 'node_modules/.bin'),
  };
}

test('only an older Node gets Node 24, and the xz binary is fetched only where the pinned one is missing', async () => {
  const { root, server, runOn, programs } = await installed();
  writeFiles(root, { 'node_modules/a-binary/package.json': '{ "version": "1.0.0" }' });
  expect(await runOn('24.0.0')).toEqual({ status: 0, stderr: '' });
  expect(readFileSync(join(root, 'node_modules/a-binary/lzma.node'), 'utf8')).toBe('xz');
  expect(existsSync(programs)).toBe(false);

  server.requests.length = 0;
  expect(await runOn('20.20.2')).toMatchObject({ status: 0 });
  expect(readdirSync(programs)).toEqual([NODE]);
  expect(readFileSync(join(programs, NODE), 'utf8')).toBe('Node 24');
  expect(server.requests.filter(({ path }) => path.includes('a-binary'))).toEqual([]);
});

test('a Node with other bytes is refused, though the registry vouches for it', async () => {
  const { runOn, publishNode, programs } = await installed();
  await publishNode('something else');
  expect(await runOn('20.20.2')).toEqual({
    status: 1,
    stderr: expect.stringContaining('a-node 24.1.0 does not have the pinned digest'),
  });
  expect(readdirSync(programs)).toEqual([]);
});

test('a changed fastboot fails the install', async () => {
  const { runOn, tools } = await installed();
  appendFileSync(globSync(join(tools, 'fastboot*'))[0], 'more');
  expect(await runOn('24.21.0')).toEqual({
    status: 1,
    stderr: expect.stringMatching(/fastboot\S* does not have the pinned digest/),
  });
});

test('each file of the Android tools that is shipped, on any system, has its digest pinned', () => {
  const cwd = 'node_modules/android-tools-bin';
  const shipped = globSync('dist/*/x86/**', { cwd })
    .map((path) => path.replaceAll('\\', '/'))
    .filter((path) => isShippedTool(path) && !path.endsWith('/lib64'));
  expect(Object.fromEntries(pinnedAndroidTools())).toEqual(
    Object.fromEntries(shipped.map((path) => [path, hash('sha256', readFileSync(join(cwd, path)))])),
  );
});
