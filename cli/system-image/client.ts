import { problemOf } from '../../core/errors.ts';
import { pathSchema } from '../../core/order/schemas.ts';
import { validate } from '../../core/text/validate.ts';
import { mergeChoices } from '../../service/system-image/configuration.ts';
import { awaitPhones } from '../../service/system-image/reading.ts';
import { type PathFlags, resolveSwitch } from '../flags.ts';
import type { Invocation } from '../invocation.ts';
import { requireTerminal } from '../terminal/consent.ts';
import { type Configured, configure } from './configured.ts';
import type { SystemImageFlags } from './flags.ts';
import { type JobFlags, reset, update } from './jobs.ts';
import { dryRun, info, listChannels } from './looks.ts';
import { printJson } from './meters.ts';
import { settings, type SettingsFlags } from './settings.ts';

export interface ClientFlags extends SystemImageFlags, PathFlags, SettingsFlags, JobFlags {
  readonly info?: boolean;
  readonly dryRun?: boolean;
  readonly listChannels?: boolean;
  readonly factoryReset?: boolean;
  readonly productionReset?: boolean;
}

export async function client(given: Invocation, flags: ClientFlags): Promise<number | void> {
  await using configured = await configure(given, flags);
  try {
    return await dispatch(configured, flags);
  } catch (error) {
    const { message, code } = problemOf(error);
    configured.log.write('error', `${message} [${code}]`);
    if (flags.progress?.includes('json')) printJson({ type: 'error', msg: message });
    throw error;
  }
}

async function dispatch(
  { call, configuration, log }: Configured,
  flags: ClientFlags,
): Promise<number | void> {
  if (flags.showSettings ?? flags.get ?? flags.set ?? flags.del) return settings(call, flags);
  if (flags.listChannels) return listChannels(call, flags.device);

  const resets = flags.factoryReset ?? flags.productionReset;
  if (resets && !flags.yes) requireTerminal('A reset');
  const asked = validate(resolveSwitch(flags), pathSchema, 'The command');
  const choice = mergeChoices(configuration.choice, asked);
  const station = await call.station();
  const target = { call, log, station, choice, serial: flags.serial };
  if (target.serial === undefined) {
    await awaitPhones(station, call.signal);
    const [only, ...others] = station.phones.list();
    if (others.length === 0) target.serial = only?.serial;
  }

  if (flags.info) return info(target);
  if (flags.dryRun) return dryRun(target);
  if (resets) return reset(target, flags.factoryReset ? 'factory-reset' : 'production-reset', flags);
  return update(target, flags);
}
