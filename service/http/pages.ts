import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { serveStatic } from '@hono/node-server/serve-static';
import type { MiddlewareHandler } from 'hono';
import { secureHeaders } from 'hono/secure-headers';
import { PAGE_STYLE } from '../../core/reports/page.ts';

/** This file runs from its source, from the bundle in dist/, or from that bundle inside Electron's asar. */
function packageAround(folder: string): string {
  const isRoot = existsSync(join(folder, 'package.json')) || dirname(folder) === folder;
  return isRoot ? folder : packageAround(dirname(folder));
}

/** The built window. It holds no secret, so it is served without the token, which it then asks for. */
export function pages(): MiddlewareHandler {
  return serveStatic({ root: join(packageAround(import.meta.dirname), 'dist', 'renderer') });
}

export function strictHeaders(): MiddlewareHandler {
  const self = ["'self'"];
  const none = ["'none'"];
  return secureHeaders({
    contentSecurityPolicy: {
      defaultSrc: none,
      scriptSrc: self,
      styleSrc: [...self, `'sha256-${createHash('sha256').update(PAGE_STYLE).digest('base64')}'`],
      imgSrc: self,
      connectSrc: self,
      baseUri: none,
      formAction: none,
      frameAncestors: none,
    },
    strictTransportSecurity: false,
    xFrameOptions: 'DENY',
  });
}
