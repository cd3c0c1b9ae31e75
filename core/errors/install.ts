import type { Catalogue } from './entry.ts';

export const INSTALL_ERRORS = {
  'locked-bootloader': {
    title: "The phone's bootloader is locked",
    cause: 'The bootloader says that it is locked, or refuses to write.',
    remedy:
      "Turn on OEM unlocking in Android's developer options. Then try again with --unlock. Unlocking wipes the phone.",
    inWindow:
      'Turn on OEM unlocking in Android\'s developer options. Then try again, and tick "Unlock the bootloader". Unlocking wipes the phone.',
    cases: {
      byHand: {
        cause: 'The recipe cannot unlock this model, or the phone refused to unlock.',
        remedy:
          "Unlock the bootloader as the phone's maker describes. Most phones first need OEM unlocking in Android's developer options. Then try again.",
      },
      needsCode: {
        cause: "The bootloader needs a code from the phone's maker.",
        remedy: 'Get the code for this phone from its maker. Then try again with --unlock and --unlock-code.',
        inWindow:
          'Get the code for this phone from its maker. Then try again: tick "Unlock the bootloader", and type the code.',
      },
    },
  },
  'unsupported-recipe': {
    title: 'The install recipe cannot be followed',
    cause: 'The recipe has no Ubuntu Touch, needs a tool that Slipway lacks, or is not valid.',
    remedy:
      'Install this model once with the UBports Installer. Slipway can update it after that. `slipway recipes` lists the models that Slipway installs.',
    inWindow: 'Install this model once with the UBports Installer. Slipway can update it after that.',
    cases: {
      byHand: {
        cause: 'The recipe needs a file that a person must download.',
        remedy: 'Download the file in a browser. Then try again, and give the file with --file.',
        inWindow: 'Download the file in a browser. Then try again, and choose it as "The downloaded file".',
      },
      notUnicode: {
        cause: 'A file of the recipes was saved in another encoding, such as ANSI (Windows-1252).',
        remedy: 'Open the file in an editor, and save it again as UTF-8.',
      },
      otherSystem: {
        cause: 'The recipe does not offer the system that you named, or Slipway cannot install that system.',
        remedy: 'Choose another system. `slipway recipes` lists the systems of each model.',
        inWindow: 'Choose another system in the install guide.',
      },
      otherChannel: {
        cause: 'The recipe has firmware only for other channels.',
        remedy: 'Choose a channel that the recipe has firmware for.',
      },
      changedInBatch: {
        cause: 'The recipe has changed since another station began the batch.',
        remedy: 'Give all stations the same recipes, or start a new batch.',
      },
    },
  },
  'flash-failed': {
    title: 'The firmware could not be written',
    cause: 'The bootloader or recovery refused a step of the recipe.',
    remedy:
      'Leave the phone as it is, and do not lock its bootloader. Check that the phone is the right model, and that it had the Android version that the recipe asks for. Then try again.',
    cases: {
      protectedPartition: {
        cause: 'The bootloader is unlocked, but it protects this partition.',
        remedy:
          "Leave the phone as it is, and do not lock its bootloader. Unlock its critical partitions as the phone's maker describes. Then try again.",
      },
      foreseen: {
        cause: 'The bootloader shows that a step of the recipe would fail.',
        remedy:
          'Check that the phone is the model that the recipe is for, and that it has the Android version that the recipe asks for.',
      },
    },
  },
  'bad-image': {
    title: 'The image cannot be written',
    cause: 'A file is not what its name says, is cut short, or is larger than its partition.',
    remedy: 'Build or download the image again, and check that it is for this model.',
    cases: {
      misnamed: {
        cause: 'A file is missing, or its name is not that of a partition which may be written.',
        remedy:
          'Check the path. Each image must have the name of its partition, such as boot.img or dtbo.img.',
      },
    },
  },
  'fastboot-missing': {
    title: 'fastboot is not available',
    cause: 'No fastboot program starts on this computer.',
    remedy: "Install Google's platform-tools, and set SLIPWAY_FASTBOOT to the fastboot in that folder.",
    inWindow:
      "Ask your administrator to install Google's platform-tools, and to start Slipway with their fastboot.",
    cases: {
      cannotFormat: {
        cause: "This fastboot cannot make a file system. Debian's cannot.",
        remedy:
          "Leave SLIPWAY_FASTBOOT empty, so that Slipway uses its own fastboot. Or set it to the fastboot of Google's platform-tools.",
        inWindow:
          "Ask your administrator to start Slipway with its own fastboot, or with the one from Google's platform-tools.",
      },
    },
  },
} as const satisfies Catalogue;
