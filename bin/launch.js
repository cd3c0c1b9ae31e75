// Plain JavaScript for Node 20. Slipway needs Node 24, so an older Node hands over to the one that its install added.
import module from 'node:module';
import { OWN_NODE } from './own-node.js';

const { existsSync } = module.createRequire(import.meta.url)('node:fs');

function stop(message) {
  process.stderr.write(`slipway: ${message}\n`);
  process.exit(1);
}

function handOver(entry) {
  const require = module.createRequire(import.meta.url);
  if (!existsSync(OWN_NODE))
    stop('Node 24 is missing. Install it, or install Slipway again and allow its install script.');
  // The IPC channel closes when this process dies, which is how the child learns of a SIGKILL.
  const child = require('node:child_process').spawn(OWN_NODE, [entry, ...process.argv.slice(2)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    // A Windows console signals the child itself, and kill() there would end it outright.
    process.on(signal, () => process.platform === 'win32' || child.kill(signal));
  }
  child.on('error', (error) => stop(`Node 24 could not start: ${error.message}`));
  child.on('exit', (code, signal) =>
    process.exit(code ?? 128 + require('node:os').constants.signals[signal]),
  );
}

function dieWithLauncher() {
  process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  process.channel.unref();
}

export async function launch(name) {
  const entry = new URL(`../dist/${name}`, import.meta.url);
  if (!existsSync(entry)) stop('this clone is not built yet. Run `npm install`, then `npm run build`.');
  if (Number.parseInt(process.versions.node) < 24) return handOver(process.argv[1]);
  if (process.channel) dieWithLauncher();
  // Set by a desktop package's command. A hook or a browser must not inherit it.
  delete process.env.ELECTRON_RUN_AS_NODE;
  module.enableCompileCache();
  await import(entry.href);
}
