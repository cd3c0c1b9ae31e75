import * as z from 'zod';
import { findDropped, listFolder } from '../files.ts';
import { route } from '../route.ts';

export const FILES = {
  'GET /folder': route({
    summary: "List a folder of the station's computer, for choosing a file",
    gives: 'The nearest folder that exists: its `path`, `parent` and `entries`, and `places` to start from.',
    localOnly: true,
    input: z.strictObject({ path: z.string().trim().max(4096) }),
    handle: ({ path }) => listFolder(path),
  }),
  'POST /paths/find': route({
    summary: 'Find a file or folder that was dropped on the window',
    gives:
      "The paths that match, under the user's folder, the drives, and the working and temporary folders.",
    localOnly: true,
    input: z.strictObject({
      name: z.string().min(1).max(1024),
      modified: z.number().describe('Milliseconds since 1970.'),
      size: z.int().min(0).optional().describe('Left out for a folder.'),
    }),
    handle: (dropped, { signal }) => findDropped(dropped, signal),
  }),
};
