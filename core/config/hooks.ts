import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { basename, delimiter, resolve } from 'node:path';
import * as z from 'zod';
import { SlipwayError } from '../errors.ts';
import { msg } from '../text/message.ts';

/** `apply` takes the place of the reboot into recovery. `check` runs on the started phone, and can fail it. */
export const HOOK_EVENTS = ['before', 'success', 'failure', 'apply', 'check'] as const;
export type HookEvent = (typeof HOOK_EVENTS)[number];

export const hookSchema = z.object({
  /** A program and its arguments. No shell reads them. */
  command: z.tuple([z.string().min(1)], z.string()),
  timeoutSeconds: z.int().min(1).max(3600),
});

export type Hook = z.infer<typeof hookSchema>;

/** The hook as it is kept: it will be run from other folders. */
export function hookToKeep({ command: [program, ...words], timeoutSeconds }: Hook): Hook {
  if (words.length === 0 && /\s/.test(program) && !existsSync(program)) {
    throw new SlipwayError('usage', msg('There is no program named "{program}".', { program }), {
      remedy: msg(
        'Give the program by itself, and each argument apart from it. A hook is not run by a shell.',
      ),
    });
  }
  return { command: [basename(program) === program ? program : resolve(program), ...words], timeoutSeconds };
}

/** Throws unless the program could be started. It is not run, since it would act as if there were a phone. */
export function checkProgram({ command: [program] }: Hook): void {
  const folders = basename(program) === program ? (process.env.PATH ?? '').split(delimiter) : [''];
  const endings = process.platform === 'win32' ? ['', ...(process.env.PATHEXT ?? '').split(';')] : [''];
  const found = folders
    .flatMap((folder) => endings.map((ending) => resolve(folder, program + ending)))
    .filter((path) => existsSync(path) && statSync(path).isFile());
  if (found.some(isExecutable)) return;
  throw found.length > 0
    ? new SlipwayError('usage', msg('{program} is not allowed to run as a program.', { program }), {
        remedy: msg("Allow that in the file's permissions."),
      })
    : new SlipwayError('usage', msg('There is no program named "{program}".', { program }), {
        remedy: msg('Choose the program with Browse.'),
      });
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
