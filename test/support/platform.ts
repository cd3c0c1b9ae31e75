import { onTestFinished } from 'vitest';

/** Until the test ends, code that asks `process.platform` takes this system's branch. */
export function pretendPlatform(platform: NodeJS.Platform) {
  const real = Object.getOwnPropertyDescriptor(process, 'platform');
  Object.defineProperty(process, 'platform', { ...real, value: platform });
  onTestFinished(() => void Object.defineProperty(process, 'platform', real));
}
