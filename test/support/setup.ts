// Runs before each test file.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { setDefaultCACertificates } from 'node:tls';
import { afterAll, vi } from 'vitest';
import { sharedFolder } from './fixtures.ts';
import { NO_INSTALL_SERVICES } from './no-install-services.ts';
import { endReused } from './reused/reused.ts';
import { poolRsaKeys } from './rsa-keys.ts';

poolRsaKeys('test');
afterAll(endReused);

// No test reaches a public server, and each new client would parse every public authority's certificate.
setDefaultCACertificates([]);

// Nor the public recipes, nor a real phone in its bootloader.
Object.assign(process.env, NO_INSTALL_SERVICES);

// The real function publishes the practice channel once in a run, and each station gets a copy.
vi.mock('../../core/practice/channel.ts', async (importOriginal) => {
  const original = await importOriginal();
  async function publishPracticeChannel(folder, home) {
    const made = await sharedFolder('practice', async (place) => {
      const channel = await original.publishPracticeChannel(place, { ...home, data: join(place, 'home') });
      const paths = [channel.folder, channel.rootPath].map((path) => relative(place, path));
      writeFileSync(join(place, 'paths.json'), JSON.stringify(paths));
    });
    const [tree, root] = JSON.parse(readFileSync(join(made, 'paths.json'), 'utf8'));
    cpSync(join(made, tree), join(folder, tree), { recursive: true });
    cpSync(join(made, 'home'), home.data, { recursive: true });
    return {
      folder: join(folder, tree),
      rootPath: join(folder, root),
      root: readFileSync(join(folder, root)),
    };
  }
  return { ...original, publishPracticeChannel };
});
