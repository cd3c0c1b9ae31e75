// Brings the gettext files up to date with the source, and fails where a text has no translation.
// With --check it changes nothing: npm run locales [-- --check]
import { globSync, readFileSync, writeFileSync } from 'node:fs';
import { faultsOf, updated } from './locales/catalogue.ts';
import { allMessages, isForTerminal } from './locales/extract.ts';

const messages = allMessages();
for (const { file, text } of messages.filter(isForTerminal)) {
  console.error(
    `${file}: names a flag or a command, which only withTerminalText or a remedy with inWindow may: ${text}`,
  );
  process.exitCode = 1;
}
for (const path of globSync('core/text/locales/*.po')) {
  const catalogue = updated(readFileSync(path, 'utf8'), messages);
  if (!process.argv.includes('--check')) writeFileSync(path, catalogue);
  for (const fault of faultsOf(catalogue)) {
    console.error(`${path}: ${fault}`);
    process.exitCode = 1;
  }
}
