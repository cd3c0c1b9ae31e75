import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { androidToolsFolder } from './android-tools.ts';
import { manifestOf, unbundledFolders } from './packages.ts';

/** The licence of each package that is loaded, or that one of the bundled files came from. */
export function notices(bundledFiles: readonly string[]): string {
  const bundled = bundledFiles.flatMap(
    (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file.replaceAll('\\', '/'))?.[0] ?? [],
  );
  const sections = [...new Set([...bundled, ...unbundledFolders()])].map(noticeOf);
  return [readFileSync('NOTICE.md', 'utf8'), ...[...new Set(sections)].sort(), ...androidToolsNotice()].join(
    `\n${'-'.repeat(80)}\n\n`,
  );
}

/** The programs' own notices come to a megabyte, so they stay in the file that they came in. */
function androidToolsNotice(): string[] {
  const folder = androidToolsFolder(process.platform, process.arch);
  if (!folder) return [];
  const pointer = `The licences of adb, fastboot and their helper programs are in ${folder}/NOTICE.txt.`;
  return [`${noticeOf('node_modules/android-tools-bin')}\n${pointer}\n`];
}

function noticeOf(folder: string): string {
  const { name, version, license } = manifestOf(folder);
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(licen[cs]e|copying|notice)/i.test(entry.name))
    .map((entry) => join(folder, entry.name))
    // What its licence asks for, and its package has no file of.
    .concat([join('assets/licences', `${name}.txt`)].filter(existsSync))
    .map((file) => readFileSync(file, 'utf8').trim());
  if (texts.length === 0) texts.push(...licenceInReadme(folder));
  if (!license && texts.length === 0) throw new Error(`${name} states no licence, so it cannot be shipped.`);
  return `${[`${name} ${version}${license ? ` (${license})` : ''}`, ...texts].join('\n\n')}\n`;
}

/** Some packages have the text only as the last section of their README. */
function licenceInReadme(folder: string): string[] {
  const readme = join(folder, 'README.md');
  const [, text] =
    (existsSync(readme) && /^#+ licen[cs]e\s*$([^]*)/im.exec(readFileSync(readme, 'utf8'))) || [];
  return text?.includes('Copyright') ? [text.trim()] : [];
}
