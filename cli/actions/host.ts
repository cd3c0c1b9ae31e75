import { hostTree } from '../../service/host/host.ts';
import { aborted } from '../interrupts.ts';
import type { Invocation } from '../invocation.ts';

export interface HostFlags {
  readonly port: number;
  readonly listen: string;
}

export async function host(call: Invocation, folder: string, { port, listen }: HostFlags): Promise<void> {
  await using server = await hostTree({ folder, home: call.home, port, address: listen });
  const { url, certificate } = server;
  const text = `Serving ${folder} at ${url}. Ctrl-C stops it.\nClients trust it with --ca "${certificate}".`;
  call.out.record('hosting', { url, certificate }, text);
  await aborted(call.signal);
}
