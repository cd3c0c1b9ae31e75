import { messageOf, type Problem } from '../../core/errors.ts';
import type { InputOf, OutputOf, RouteKey } from '../../service/http/routes.ts';
import { t } from '../i18n.ts';
import { token } from './token.ts';

export class ApiError extends Error {
  readonly problem: Problem;
  readonly status: number;

  constructor(problem: Problem, status: number) {
    super(problem.message);
    this.problem = problem;
    this.status = status;
  }
}

export function problemOf(error: unknown): Problem {
  if (error instanceof ApiError) return error.problem;
  return {
    code: 'network',
    title: t('Slipway does not answer'),
    // A browser's own words for it are in English.
    message: error instanceof TypeError ? t('The request got no answer.') : messageOf(error),
    remedy: t('Check that Slipway is still running, then try again.'),
  };
}

export async function send<K extends RouteKey>(
  key: K,
  input: InputOf<K>,
  signal?: AbortSignal,
): Promise<Response> {
  const [method = '', pattern = ''] = key.split(' ');
  const given = Object.entries(input as Record<string, unknown>).filter(([, value]) => value !== undefined);
  const values = new Map(given);
  const path = pattern.replace(/\{(\w+)\}/g, (_, name: string) =>
    encodeURIComponent(String(values.get(name))),
  );
  const rest = given.filter(([name]) => !pattern.includes(`{${name}}`));
  const hasBody = method !== 'GET' && method !== 'DELETE';
  const query = hasBody ? '' : `?${new URLSearchParams(rest.map(([name, value]) => [name, String(value)]))}`;
  const response = await fetch(`/api/v1${path}${query}`, {
    method,
    signal,
    headers: { Authorization: `Bearer ${token()}`, 'Content-Type': 'application/json' },
    body: hasBody ? JSON.stringify(Object.fromEntries(rest)) : undefined,
  });
  if (!response.ok) throw new ApiError((await response.json()) as Problem, response.status);
  return response;
}

export async function call<K extends RouteKey>(
  key: K,
  input: InputOf<K>,
  signal?: AbortSignal,
): Promise<OutputOf<K>> {
  const response = await send(key, input, signal);
  return (response.status === 204 ? undefined : await response.json()) as OutputOf<K>;
}

/** Long enough for a person to choose a folder. */
const SAVE_MS = 5 * 60_000;

/** Hands a route's file to the browser. A plain link could not carry the token. */
export async function save<K extends RouteKey>(key: K, input: InputOf<K>): Promise<void> {
  await saveResponse(await send(key, input));
}

export async function saveResponse(response: Response): Promise<void> {
  const download = /filename="(.*)"/.exec(response.headers.get('Content-Disposition') ?? '')?.[1] ?? '';
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement('a'), { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVE_MS);
}
