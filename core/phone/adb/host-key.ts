import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** adb makes this key when its server first starts. Without it, the phone asks a person to allow the computer. */
export async function readHostKey(): Promise<string | undefined> {
  const text = await readFile(join(homedir(), '.android', 'adbkey.pub'), 'utf8').catch(() => '');
  return /^[A-Za-z0-9+/=]{100,}(?: [^\0\r\n]*)?/.exec(text)?.[0];
}
