import type { Plugin } from 'esbuild';

/** adbkit loads node-forge at every start, but needs it only to act as a phone. */
export const withoutUnusedCode: Plugin = {
  name: 'without-unused-code',
  setup(build) {
    const [filter, namespace] = [/^node-forge$/, 'unused'];
    build.onResolve({ filter }, ({ path }) => ({ path, namespace }));
    build.onLoad({ filter, namespace }, () => ({ contents: 'module.exports = { jsbn: {} };' }));
  },
};
