import { writeFile } from 'node:fs/promises';
import { format, resolveConfig } from 'prettier';
import { openApi } from '../service/http/openapi.ts';

const filepath = 'docs/openapi.json';
const style = { ...(await resolveConfig(filepath)), filepath };
await writeFile(filepath, await format(JSON.stringify(openApi()), style));
