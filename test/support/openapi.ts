import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect } from 'vitest';

const TEXT = readFileSync(new URL('../../docs/openapi.json', import.meta.url), 'utf8');
const OPEN_API = JSON.parse(TEXT);

/** Clients must allow for new fields, so the file does. Here a field that it lacks is a fault. */
const closed = (_key, value) =>
  value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value;
const ajv = new Ajv2020({ strict: false, inlineRefs: false, validateSchema: false, logger: false });
ajv.addSchema(JSON.parse(TEXT, closed), 'api');

export function expectToFit(pointer: string[], value: unknown) {
  const path = pointer.map((part) => encodeURIComponent(part.replaceAll('/', '~1'))).join('/');
  const fits = ajv.getSchema(`api#/${path}`);
  expect(fits?.(value) ? [] : fits?.errors, `${pointer.join(' ')} in docs/openapi.json`).toEqual([]);
}

/** Checks a JSON answer to `METHOD /path`, and gives the route's key. */
export function expectDescribed(route: string, status: number, body: unknown) {
  const json = ['content', 'application/json', 'schema'];
  if (status >= 400) return expectToFit(['components', 'responses', 'Problem', ...json], body);
  const [method, address] = route.split(/[ ?]/);
  const paths = Object.keys(OPEN_API.paths).filter((path) => OPEN_API.paths[path][method.toLowerCase()]);
  const path = paths.includes(address)
    ? address
    : paths.find((path) => new RegExp(`^${path.replace(/\{\w+\}/g, '[^/]+')}$`).test(address));
  if (status === 204) expect(OPEN_API.paths[path][method.toLowerCase()].responses).toHaveProperty('204');
  else expectToFit(['paths', path, method.toLowerCase(), 'responses', String(status), ...json], body);
  return `${method} ${path}`;
}
