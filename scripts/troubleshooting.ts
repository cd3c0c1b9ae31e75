// Writes docs/troubleshooting.md from the error catalogue: npm run troubleshooting
import { writeFile } from 'node:fs/promises';
import { PAGE, troubleshootingPage } from './troubleshooting/page.ts';

await writeFile(PAGE, await troubleshootingPage());
