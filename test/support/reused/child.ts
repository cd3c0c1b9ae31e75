// Runs one built command after another, each from the top of its entry file, with the modules left loaded.
import { readFileSync } from 'node:fs';
import { setDefaultCACertificates } from 'node:tls';
import { poolRsaKeys } from '../rsa-keys.ts';

const { exit } = process;
const { SLIPWAY_TEST_FIXTURES } = process.env;
let runs = 0;

poolRsaKeys('command');
// Each command adds its own listeners.
for (const emitter of [process, process.stdout, process.stderr]) emitter.setMaxListeners(0);
process.on('disconnect', () => exit());

process.on('message', async ({ entry, args, env, cwd, end }) => {
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env, { SLIPWAY_TEST_FIXTURES });
  setDefaultCACertificates(env.NODE_EXTRA_CA_CERTS ? [readFileSync(env.NODE_EXTRA_CA_CERTS)] : []);
  process.chdir(cwd);
  process.argv = [process.execPath, entry, ...args];
  process.exitCode = 0;
  process.exit = (status = process.exitCode) => {
    process.stderr.write(end);
    process.stdout.write(`${end}${status}\n`);
  };
  await import(`${entry}?run=${++runs}`);
});
