import { fileURLToPath } from 'node:url';

const name = process.platform === 'win32' ? 'node.exe' : 'node';

/** Where an install on an older Node puts Node 24. npm's scripts find it there too. */
export const OWN_NODE = fileURLToPath(new URL(`../node_modules/.bin/${name}`, import.meta.url));
