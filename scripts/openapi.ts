// npm run openapi [-- --check]
import { readFile, writeFile } from 'node:fs/promises';
import { format, resolveConfig } from 'prettier';
import { readAnswers } from './openapi/answers.ts';
import { openApi } from './openapi/document.ts';

const filepath = 'docs/openapi.json';
const style = { ...(await resolveConfig(filepath)), filepath };
const text = await format(JSON.stringify(openApi(readAnswers())), style);
if (!process.argv.includes('--check')) await writeFile(filepath, text);
else if (text !== (await readFile(filepath, 'utf8'))) {
  console.error(`${filepath} is out of date. Run \`npm run openapi\`.`);
  process.exitCode = 1;
}
