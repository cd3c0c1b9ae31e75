import { MakerSquirrel } from '@electron-forge/maker-squirrel';
import { MakerZIP } from '@electron-forge/maker-zip';
import { FusesPlugin } from '@electron-forge/plugin-fuses';
import type { ForgeConfig } from '@electron-forge/shared-types';
import { FuseV1Options, FuseVersion } from '@electron/fuses';
import { furnish, isLeftOut } from './scripts/desktop/contents.ts';
import { DebMaker } from './scripts/desktop/deb.ts';

// Each system builds its own packages, because npm installs native modules only for the one it is on.
const isLinux = process.platform === 'linux';

export default {
  packagerConfig: {
    // On Linux, `slipway` is the command line.
    executableName: isLinux ? 'slipway-window' : 'Slipway',
    appBundleId: 'app.slipway.Slipway',
    appCategoryType: 'public.app-category.utilities',
    icon: 'assets/icons/icon',
    electronZipDir: process.env.ELECTRON_ZIP_DIR,
    ignore: isLeftOut(),
    prune: false,
    // Native modules cannot load from an archive, and openpgp must stay replaceable.
    asar: { unpackDir: 'node_modules' },
    // Ad hoc: Apple silicon runs nothing that is unsigned.
    osxSign: { identity: '-', identityValidation: false, optionsForFile: () => ({ hardenedRuntime: false }) },
  },
  // The native modules use Node-API, so Electron loads them as they are.
  rebuildConfig: { onlyModules: [] },
  hooks: { packageAfterExtract: (_config, folder, _version, platform) => furnish(folder, platform) },
  makers: [
    new DebMaker(),
    new MakerZIP({}, ['linux', 'darwin']),
    new MakerSquirrel({ setupIcon: 'assets/icons/icon.ico' }),
  ],
  plugins: [
    new FusesPlugin({
      version: FuseVersion.V1,
      // These two keep other programs from borrowing a signed app's rights. Linux grants none, and there the
      // command line needs the first, and NODE_EXTRA_CA_CERTS the second.
      [FuseV1Options.RunAsNode]: isLinux,
      [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: isLinux,
      [FuseV1Options.EnableNodeCliInspectArguments]: false,
      [FuseV1Options.EnableEmbeddedAsarIntegrityValidation]: true,
      [FuseV1Options.OnlyLoadAppFromAsar]: true,
      [FuseV1Options.GrantFileProtocolExtraPrivileges]: false,
    }),
  ],
} satisfies ForgeConfig;
