// npm's `prepare` step. Plain JavaScript, because it may run before anything is installed.
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const { npm_config_global: isGlobal, npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_ } = process.env;
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

/**
 * For `npm install -g GIT_URL`, npm runs `npm install` in a temporary clone, and hands -g on to it. That
 * installs no build tools, and links the clone into the place where the package is about to be unpacked.
 * `bundleDependencies` in package.json makes npm unpack nothing else until this has been put right.
 */
function removeLinkToClone() {
  const place = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'slipway');
  if (!existsSync(place) || realpathSync(place) !== realpathSync('.')) return;
  unlinkSync(place);
  mkdirSync(place);
}

if (isGlobal === 'true' && !existsSync('node_modules/esbuild')) {
  // It ends by running this script again, without -g.
  run('npm ci --global=false --include=dev --loglevel=error');
} else {
  run('npm run --global=false --silent build');
}
if (isGlobal === 'true' && _PACOTE_NO_PREPARE_) removeLinkToClone();
