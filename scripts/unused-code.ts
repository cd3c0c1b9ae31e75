import type { Plugin } from 'esbuild';

/**
 * What stands in the bundle for a package that loads far more than Slipway uses, at every start. adbkit needs
 * node-forge only to act as a phone. undici's index also loads fetch, WebSockets, caches and mocks.
 */
const SUBSTITUTES: Record<string, string> = {
  'node-forge': 'module.exports = { jsbn: {} };',
  undici: `
    const Dispatcher = require('undici/lib/dispatcher/dispatcher.js');
    Dispatcher.prototype.request = require('undici/lib/api/api-request.js');
    exports.EnvHttpProxyAgent = require('undici/lib/dispatcher/env-http-proxy-agent.js');`,
};

export const withoutUnusedCode: Plugin = {
  name: 'without-unused-code',
  setup(build) {
    const namespace = 'substitute';
    const filter = new RegExp(`^(${Object.keys(SUBSTITUTES).join('|')})$`);
    build.onResolve({ filter }, ({ path }) => ({ path, namespace }));
    build.onLoad({ filter, namespace }, ({ path }) => ({ contents: SUBSTITUTES[path], resolveDir: '.' }));
  },
};
