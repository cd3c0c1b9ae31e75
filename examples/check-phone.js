// A `check` hook: slipway hook set check -- node /path/to/check-phone.js
// Slipway sets the variables that lead adb to the phone. Lines such as NAME=VALUE become fields of the job.
import { execFileSync } from 'node:child_process';

const { SLIPWAY_TRANSPORT_ID } = process.env;
const target = SLIPWAY_TRANSPORT_ID ? ['-t', SLIPWAY_TRANSPORT_ID] : [];
const shell = (command) => execFileSync('adb', [...target, 'shell', command], { encoding: 'utf8' }).trim();

const battery = Number.parseInt(shell('cat /sys/class/power_supply/*/capacity 2>/dev/null; true'));
if (!Number.isNaN(battery)) console.log(`battery=${battery}`);

// The last line is what the technician reads.
const fault = Number.isNaN(battery)
  ? 'The phone reports no battery.'
  : battery < 50 && 'Charge it to 50% first.';
console.log(fault || 'The battery is fine.');
process.exitCode = fault ? 1 : 0;
