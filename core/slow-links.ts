import { getDefaultAutoSelectFamilyAttemptTimeout, setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';

const ATTEMPT_MS = 3000;

/**
 * Where a host has several addresses, Node drops each but the last after 250 ms, which is too soon for a slow link.
 * This holds for the whole process, because not every library passes socket options on.
 */
export function allowSlowLinks(): void {
  setDefaultAutoSelectFamilyAttemptTimeout(Math.max(ATTEMPT_MS, getDefaultAutoSelectFamilyAttemptTimeout()));
}
