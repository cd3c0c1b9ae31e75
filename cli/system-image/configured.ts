import { type Configuration, readConfiguration } from '../../service/system-image/configuration.ts';
import { Log } from '../../service/system-image/log.ts';
import { Invocation } from '../invocation.ts';
import type { SystemImageFlags } from './flags.ts';

export interface Configured extends AsyncDisposable {
  /** Its station uses the configuration's server, which outranks the environment but not the flags. */
  readonly call: Invocation;
  readonly configuration: Configuration;
  readonly log: Log;
}

/** Applies -C and -v. */
export async function configure(
  { flags, interrupts, out }: Invocation,
  { config, verbose = 0 }: SystemImageFlags,
): Promise<Configured> {
  const configuration = await readConfiguration(config);
  const log = new Log(configuration.log, verbose, (line) => out.note(line));
  const { address, allowHttp, archiveMaster, timeoutSeconds } = configuration.server;
  const server = flags.profile ? {} : { archiveMaster, ...(!flags.server && { server: address, allowHttp }) };
  const call = new Invocation({ ...server, timeoutSeconds, ...flags }, interrupts);
  return { call, configuration, log, [Symbol.asyncDispose]: () => call[Symbol.asyncDispose]() };
}
