import * as z from 'zod';
import { abortable } from '../../../core/async/wait.ts';
import { listChannels } from '../../../core/repository/channels.ts';
import { examineHost } from '../../../core/reports/doctor.ts';
import { updateSchema } from '../../../core/order/schemas.ts';
import { name, nothing, route, serial, streamed } from '../route.ts';
import { stateOf } from '../state.ts';

export const BENCH = {
  'GET /state': route({
    summary: 'All that is live: phones, jobs, the line and downloads',
    gives: 'The state.',
    input: nothing,
    handle: (_, { stationHost }) => stateOf(stationHost),
  }),
  'GET /events': route({
    summary: 'Follow the state',
    gives: 'A `state` event at once, and after changes up to five times a second.',
    media: ['text/event-stream'],
    input: nothing,
    handle: (_, { stateStream, signal }) => streamed('text/event-stream', stateStream.events(signal)),
  }),
  'POST /refresh': route({
    summary: 'Read the server and every idle phone again',
    input: nothing,
    handle: (_, { stationHost }) => stationHost.bench.refresh(),
  }),
  'GET /channels': route({
    summary: "The server's channels, newest release and stable first",
    gives: 'Channels, hidden ones too, each with its models.',
    input: z.strictObject({ device: name.optional() }),
    async handle({ device }, { stationHost, signal }) {
      const repository = await stationHost.station.servers.repository();
      return listChannels((await abortable(repository.catalogue(), signal)).channels, device);
    },
  }),
  'POST /plan': route({
    summary: 'What an update would do. With no serial, the order names a device and a channel',
    gives: "The path, the channel's images, the chain of trust and the preflight checks.",
    input: z.strictObject({ serial: serial.optional(), order: updateSchema }),
    handle: ({ serial, order }, { stationHost, signal }) =>
      stationHost.station.preview(serial, order, signal),
  }),
  'GET /doctor': route({
    summary: 'Examine this computer, adb and the server',
    gives: 'Checks.',
    input: nothing,
    handle: (_, { stationHost, signal }) => examineHost(stationHost.station, signal),
  }),
};
