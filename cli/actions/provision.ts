import { type PhoneFlags, type SetupFlags, splitPhoneFlags } from '../flags.ts';
import type { Invocation } from '../invocation.ts';
import { runOrder } from './jobs.ts';
import { orderOf } from './orders.ts';

export interface ProvisionFlags extends PhoneFlags, SetupFlags {
  readonly removeForcedAdb?: boolean;
  readonly ignoreBattery?: boolean;
}

export async function provision(call: Invocation, flags: ProvisionFlags): Promise<number> {
  const [phones, rest] = splitPhoneFlags(flags);
  return runOrder(call, await orderOf('provision', rest), phones);
}
