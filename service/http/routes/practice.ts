import * as z from 'zod';
import type { PracticeStation } from '../../../core/practice/station.ts';
import { traitsSchema } from '../../../core/practice/traits.ts';
import { msg } from '../../../core/text/message.ts';
import type { StationHost } from '../station-host.ts';
import { Refusal } from '../refusal.ts';
import { route, serial } from '../route.ts';

function practiceOf({ practice }: StationHost): PracticeStation {
  if (practice) return practice;
  throw new Refusal(409, msg('This is not the practice bench.'), msg('Switch to it first.'));
}

export const PRACTICE = {
  'PUT /practice': route({
    summary: 'Switch to the practice bench, or back. Refused while real work is going on',
    input: z.strictObject({ on: z.boolean() }),
    handle: ({ on }, { stationHost }) => stationHost.setPractice(on),
  }),
  'POST /practice/phones': route({
    summary: 'Plug in a new practice phone',
    gives: 'Its `serial`.',
    input: traitsSchema.extend({
      olderRelease: z
        .boolean()
        .optional()
        .describe('It has the last build of a release, and can be upgraded.'),
    }),
    async handle({ olderRelease, ...traits }, { stationHost }) {
      const practice = practiceOf(stationHost);
      return {
        serial: olderRelease ? await practice.addOnOlderRelease(traits) : practice.phones.add(traits),
      };
    },
  }),
  'PUT /practice/network': route({
    summary: "Cut the practice bench's network, so that downloads wait, or bring it back",
    input: z.strictObject({ cut: z.boolean() }),
    handle({ cut }, { stationHost }) {
      practiceOf(stationHost).network.setCut(cut);
      stationHost.changed.emit();
    },
  }),
  'PATCH /practice/phones/{serial}': route({
    summary: 'Plug or unplug a practice phone, give it a fault, or restart it by its keys',
    input: z.strictObject({
      serial,
      plugged: z.boolean().optional(),
      fault: traitsSchema.shape.fault.nullable(),
      restartInto: z.enum(['booted', 'recovery', 'bootloader']).optional(),
    }),
    handle({ serial, plugged, fault, restartInto }, { stationHost }) {
      const { phones } = practiceOf(stationHost);
      if (fault !== undefined) phones.setFault(serial, fault ?? undefined);
      if (plugged !== undefined) phones.setPlugged(serial, plugged);
      if (restartInto) phones.holdKeys(serial, restartInto);
    },
  }),
  'DELETE /practice/phones/{serial}': route({
    summary: 'Take a practice phone away',
    input: z.strictObject({ serial }),
    handle: ({ serial }, { stationHost }) => practiceOf(stationHost).phones.remove(serial),
  }),
};
