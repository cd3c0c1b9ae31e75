// A `success` hook: slipway hook set success -- node /path/to/print-label.js lp -d labels
// It sends the label, as text, to the program that follows it. With none, it prints the label here.
import { spawnSync } from 'node:child_process';
import { json } from 'node:stream/consumers';

const job = await json(process.stdin);
const lines = [
  job.modelName ?? job.model,
  `Serial ${job.serial}`,
  job.fields?.imei && `IMEI ${job.fields.imei}`,
  job.build !== null && `Ubuntu Touch ${job.targetName ?? job.build}`,
  `${job.endedAt.slice(0, 10)} ${job.station}`,
];
const label = `${lines.filter(Boolean).join('\n')}\n`;

const [printer, ...words] = process.argv.slice(2);
if (printer) {
  const { status, error } = spawnSync(printer, words, {
    input: label,
    stdio: ['pipe', 'inherit', 'inherit'],
  });
  if (error) console.error(`${printer} does not start.`);
  process.exitCode = status ?? 1;
} else process.stdout.write(label);
