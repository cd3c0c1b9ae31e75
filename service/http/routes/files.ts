import * as z from 'zod';
import { msg } from '../../../core/text/message.ts';
import { rule } from '../../../core/text/validate.ts';
import { findDropped, listFolder, makeFolder } from '../files.ts';
import { hostPath, name, route } from '../route.ts';

export const FILES = {
  'GET /folder': route({
    summary: "List a folder of the station's computer, for choosing a file",
    gives: 'The nearest folder that exists: its `path`, `parent` and `entries`, and `places` to start from.',
    localOnly: true,
    input: z.strictObject({
      path: z.string().trim().max(4096),
      search: z.string().trim().max(200).optional().describe('A part of the names to list.'),
    }),
    handle: ({ path, search }) => listFolder(path, search),
  }),
  'POST /folder': route({
    summary: "Make a folder on the station's computer",
    gives: 'Its `path`.',
    localOnly: true,
    input: z.strictObject({
      parent: hostPath,
      name: name.regex(
        /^[^./\\][^/\\]*$/,
        rule(msg("A folder's name cannot start with a dot, or hold a slash.")),
      ),
    }),
    handle: async ({ parent, name }) => ({ path: await makeFolder(parent, name) }),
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
