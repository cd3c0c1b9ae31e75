// What Node 22 under Wine lacks.
import 'core-js/actual/async-disposable-stack/index.js';
import 'core-js/actual/disposable-stack/index.js';
import 'core-js/actual/promise/try.js';
import { Socket } from 'node:net';

// Wine has no such socket option.
Socket.prototype.setKeepAlive = function () {
  return this;
};
