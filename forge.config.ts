import { MakerSquirrel } from '@electron-forge/maker-squirrel';
import { MakerZIP } from '@electron-forge/maker-zip';
import { FusesPlugin } from '@electron-forge/plugin-fuses';
import type { ForgeConfig } from '@electron-forge/shared-types';
import { FuseV1Options, FuseVersion } from '@electron/fuses';
import { addOwnFiles, isLeftOut } from './scripts/desktop/contents.ts';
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
    ignore: isLeftOut(process.platform, process.arch),
    prune: false,
    // Native modules and programs cannot run from an archive, and openpgp must stay replaceable.
    asar: { unpackDir: 'node_modules' },
    // Ad hoc: Apple silicon runs nothing that is unsigned.
    osxSign: { identity: '-', identityValidation: false, optionsForFile: () => ({ hardenedRuntime: false }) },
  },
  // The native modules use Node-API, so Electron loads them as they are.
  rebuildConfig: { onlyModules: [] },
  hooks: { packageAfterExtract: (_config, folder, _version, platform) => addOwnFiles(folder, platform) },
  makers: [
    new DebMaker(),
    new MakerZIP({}, ['linux', 'darwin']),
    // Squirrel deletes %LOCALAPPDATA%\<name> at each install and uninstall, and `slipway` there holds the data.
    new MakerSquirrel({ name: 'SlipwayApp', setupIcon: 'assets/icons/icon.ico' }),
  ],
  plugins: [
    new FusesPlugin({
      version: FuseVersion.V1,
      // The commands need the first, and NODE_EXTRA_CA_CERTS the second. Off, they would keep other programs
      // from borrowing the rights of a signed app, and this app has none.
      [FuseV1Options.RunAsNode]: true,
      [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: true,
      [FuseV1Options.EnableNodeCliInspectArguments]: false,
      [FuseV1Options.EnableEmbeddedAsarIntegrityValidation]: true,
      [FuseV1Options.OnlyLoadAppFromAsar]: true,
      [FuseV1Options.GrantFileProtocolExtraPrivileges]: false,
    }),
  ],
} satisfies ForgeConfig;
