import * as z from 'zod';
import { FILE_SYSTEMS } from '../phone/bootloader.ts';
import type { Action, InstallMode } from './actions.ts';
import { baseName, confined, joined } from './paths.ts';

export const webAddress = z
  .url({ protocol: /^https?$/, error: 'expected an http or https address' })
  .max(2000);

const relative = z
  .string()
  .max(500)
  .transform((given, context) => {
    const path = confined(given);
    if (path === undefined) context.addIssue(`the path ${given} leads out of its folder`);
    return path ?? '';
  });
const path = relative.refine(Boolean, 'expected a name');
/** fastboot would take a name that starts with a hyphen for an option, and `-w` wipes. */
const partition = z.string().regex(/^\w[\w.-]{0,63}$/, {
  error: ({ input }) => `${String(input)} is not the name of a partition`,
});
const flag = z.enum(['--disable-verity', '--disable-verification'], {
  error: ({ input }) => `the flag ${String(input)} is not allowed`,
});
const size = z
  .union([
    z.int(),
    z
      .string()
      .regex(/^(\d+|0x[\da-f]+)$/i)
      .transform(Number),
  ])
  .pipe(z.int().min(0));
const some = <T extends z.ZodType>(item: T): z.ZodArray<T> => z.array(item).max(200);

const remote = z.object({
  url: webAddress,
  name: path.nullish(),
  checksum: z.object({ sum: z.string(), algorithm: z.string() }).nullish(),
});

function download(group: string, { url, name, checksum }: z.infer<typeof remote>, byHand: boolean): Action {
  const sumBy = (algorithm: string, digits: RegExp): string | undefined =>
    checksum?.algorithm.toLowerCase() === algorithm
      ? digits.exec(checksum.sum.toLowerCase())?.[0]
      : undefined;
  const path = joined(group, name ?? baseName(url.replace(/[?#].*/, '')));
  return {
    verb: 'download',
    path,
    url,
    checksum: sumBy('sha256', /^[\da-f]{64}$/),
    md5: sumBy('md5', /^[\da-f]{32}$/),
    byHand,
  };
}

const pattern = z
  .union([
    z.string().transform((pattern) => ({ pattern, flags: '' })),
    z.object({ pattern: z.string(), flags: z.string().default('') }),
  ])
  .transform(({ pattern, flags }, context) => {
    try {
      return new RegExp(pattern, flags.replace(/[gy]/g, ''));
    } catch {
      context.addIssue('expected a regular expression');
      return z.NEVER;
    }
  });

const valueName = z.string().regex(/^\w[\w.:-]{0,95}$/);
const expectation = z
  .object({
    value: z.union([z.string(), z.number().transform(String)]).optional(),
    regex: pattern.optional(),
  })
  .refine(({ value, regex }) => (value ?? regex) !== undefined, 'expected a value or a regex');

const inGroup = z.object({ group: path, file: path }).transform(({ group, file }) => joined(group, file));

type Reader = z.ZodType<Action | Action[]>;

const reader = <T>(schema: z.ZodType<T>, read: (value: T) => Action | Action[]): Reader =>
  schema.transform(read);
const always = (action: Action): Reader => reader(z.unknown(), () => action);
const reboot = (into?: InstallMode): Reader => always({ verb: 'reboot', by: 'fastboot', into });

/** Every action that Slipway has, by its name in a recipe. One with several files becomes one action for each. */
const READERS: Readonly<Record<string, Reader>> = {
  'core:download': reader(z.object({ group: path, files: some(remote) }), ({ group, files }) =>
    files.map((file) => download(group, file, false)),
  ),
  'core:manual_download': reader(z.object({ group: path, file: remote }), ({ group, file }) =>
    download(group, file, true),
  ),
  'core:unpack': reader(
    z.object({ group: path, files: some(z.object({ archive: path, dir: relative.default('') })) }),
    ({ group, files }) =>
      files.map(({ archive, dir }) => ({
        verb: 'unpack',
        archive: joined(group, archive),
        folder: joined(group, dir),
      })),
  ),
  'core:unpack_move': reader(
    z.object({ group: path, files: some(z.object({ src: path, dst: relative })) }),
    ({ group, files }) =>
      files.map(({ src, dst }) => ({ verb: 'move', from: joined(group, src), to: joined(group, dst) })),
  ),
  'core:user_action': reader(z.object({ action: z.string().max(200) }), ({ action }) => ({
    verb: 'ask',
    name: action,
  })),
  'adb:reboot': reader(z.object({ to_state: z.string().max(100) }), ({ to_state: into }) =>
    into === 'bootloader' || into === 'recovery'
      ? { verb: 'reboot', by: 'adb', into }
      : into === 'system'
        ? { verb: 'start-system' }
        : { verb: 'unknown', name: `adb:reboot to ${into}` },
  ),
  'adb:assert_prop': reader(expectation.safeExtend({ prop: valueName }), ({ prop, value = '', regex }) => ({
    verb: 'assert-property',
    name: prop,
    expected: regex ?? value,
  })),
  'adb:sideload': reader(inGroup, (file) => ({ verb: 'sideload', file })),
  'adb:format': reader(z.object({ partition }), (given) => ({ verb: 'format-in-recovery', ...given })),
  'adb:shell': reader(some(z.string().max(200)).min(1), (words) => ({ verb: 'shell', words })),
  'systemimage:install': reader(z.object({ verify_recovery: z.boolean().nullish() }).nullable(), (given) => ({
    verb: 'system-image',
    verifyRecovery: given?.verify_recovery ?? false,
  })),
  'fastboot:flash': reader(
    z.object({
      partitions: some(
        z.object({
          partition,
          group: path,
          file: path,
          raw: z.boolean().nullish(),
          flags: some(flag).nullish(),
        }),
      ),
    }),
    ({ partitions }) =>
      partitions.map(({ partition, group, file, raw, flags }) => ({
        verb: 'flash',
        partition,
        file: joined(group, file),
        raw: raw ?? false,
        flags: flags ?? [],
      })),
  ),
  'fastboot:format': reader(
    z.object({ partition, type: z.enum(FILE_SYSTEMS).optional(), size: size.optional() }),
    (given) => ({ verb: 'format', ...given }),
  ),
  'fastboot:erase': reader(z.object({ partition }), (given) => ({ verb: 'erase', ...given })),
  'fastboot:boot': reader(inGroup, (file) => ({ verb: 'boot', file })),
  'fastboot:wipe_super': reader(z.object({ image: inGroup }), ({ image }) => ({
    verb: 'wipe-super',
    file: image,
  })),
  'fastboot:set_active': reader(z.object({ slot: z.enum(['a', 'b']) }), (given) => ({
    verb: 'set-active',
    ...given,
  })),
  'fastboot:resize_logical_partition': reader(z.object({ partition, size }), (given) => ({
    verb: 'resize-logical-partition',
    ...given,
  })),
  'fastboot:delete_logical_partition': reader(z.object({ partition }), (given) => ({
    verb: 'delete-logical-partition',
    ...given,
  })),
  'fastboot:reboot': reboot(),
  'fastboot:reboot_recovery': reboot('recovery'),
  'fastboot:reboot_fastboot': reboot('fastbootd'),
  'fastboot:reboot_bootloader': reboot('bootloader'),
  'fastboot:wait': always({ verb: 'wait' }),
  'fastboot:assert_var': reader(
    expectation.safeExtend({ variable: valueName }),
    ({ variable, value = '', regex }) => ({
      verb: 'assert',
      name: variable,
      expected: regex ?? value,
    }),
  ),
  'fastboot:oem_unlock': reader(z.object({ code_url: webAddress.optional() }).nullable(), (given) => ({
    verb: 'unlock',
    how: 'oem',
    codeUrl: given?.code_url,
  })),
  'fastboot:flashing_unlock': always({ verb: 'unlock', how: 'flashing' }),
};

/** An object with one key. An action that Slipway lacks is kept by name, since its step may never run. */
export const actionSchema = z.record(z.string(), z.unknown()).transform((given, context): Action[] => {
  const [name, another] = Object.keys(given);
  if (name === undefined || another !== undefined) {
    context.addIssue('expected exactly one action');
    return [];
  }
  const read = Object.hasOwn(READERS, name) ? READERS[name]?.safeParse(given[name]) : undefined;
  if (!read) return [{ verb: 'unknown', name: name.slice(0, 100) }];
  const [issue] = read.error?.issues ?? [];
  if (issue) context.addIssue({ code: 'custom', message: issue.message, path: [name, ...issue.path] });
  return [read.data ?? []].flat();
});
