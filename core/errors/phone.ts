import type { Catalogue } from './entry.ts';

export const PHONE_ERRORS = {
  unauthorized: {
    title: 'The phone has not allowed this computer',
    cause: "The question on the phone's screen has not been answered.",
    remedy: 'Unlock the phone. When it asks, allow this computer.',
  },
  'no-permissions': {
    title: 'This user has no access to the phone',
    cause: 'Linux does not let this user open the USB device.',
    remedy:
      'Install the udev rules (on Debian: `sudo apt install android-sdk-platform-tools-common`) and join the plugdev group. Then plug the phone in again.',
    inWindow:
      'Ask your administrator to install the udev rules for Android phones, and to add you to the plugdev group. Then plug the phone in again.',
  },
  disconnected: {
    title: 'The phone is not connected',
    cause: 'The phone is not attached, did not come back in time, or keeps losing its connection.',
    remedy:
      'Plug the phone in, turn on developer mode (Settings, About), and try again. If it disconnects again, use another cable or port.',
    cases: {
      adbOff: {
        cause: 'The phone started without adb.',
        remedy: 'Turn on developer mode, or start the phone in recovery. Then try again.',
      },
      otherPhone: {
        cause: 'Another phone may be in its place.',
        remedy: 'Plug in the phone that you chose, and try again.',
      },
      inBootloader: {
        cause: 'The phone is in its bootloader.',
        remedy:
          'Start the phone or its recovery with its keys. If it starts neither, `slipway install --option wipe=false` repairs it and keeps the data. If it has no Ubuntu Touch yet, install that first.',
        inWindow:
          'Start the phone or its recovery with its keys. If it starts neither, choose "Install Ubuntu Touch" and turn off the wipe. That repairs it and keeps the data.',
      },
      halfInstalled: {
        cause: 'The phone went away during a first install. It may not start.',
        remedy:
          'Do not lock the bootloader. Start the phone in its bootloader, plug it in, and install again.',
      },
    },
  },
  'duplicate-serial': {
    title: 'Two phones have the same serial number',
    cause: 'More than one phone has the serial that you gave.',
    remedy: 'Name the phone as SERIAL@PORT. `slipway devices` shows the ports.',
    inWindow: 'Choose the phone by its USB port, or unplug the other one.',
  },
  'screen-locked': {
    title: "The phone's screen is locked",
    cause: 'This phone refuses adb while its screen is locked.',
    remedy: 'Unlock the phone, and keep its screen on.',
  },
  'wrong-model': {
    title: 'The phone is a different model',
    cause: 'The phone is not the model that you named.',
    remedy: 'Try again without --device. Each phone then gets the images for its own model.',
    inWindow:
      'Try again, and do not choose another model. Each phone then gets the images for its own model.',
    cases: {
      inRecovery: {
        cause: 'Its recovery names a different model than its system.',
        remedy: 'Check that it is the same phone, and that it has the recovery for its model.',
      },
      twoRecipes: {
        cause: 'Android, the bootloader and --device name different models.',
        remedy:
          'Find out which model the phone is. If it gives a wrong name, correct that with `slipway override set`.',
        inWindow:
          'Find out which model the phone is. If it gives a wrong name, correct that under "Model names" in Settings.',
      },
    },
  },
  'not-ubuntu-touch': {
    title: 'The phone does not run Ubuntu Touch',
    cause: 'The phone runs another system, such as Android.',
    remedy: 'If the phone has an Ubuntu Touch recovery, start it in recovery and try again.',
  },
  'low-battery': {
    title: 'The battery is too low',
    cause: 'The charge is below the setting `apply_min_battery`.',
    remedy: 'Charge the phone, or try again with --ignore-battery.',
    inWindow: 'Charge the phone, or tick "Ignore a low battery" in Options.',
  },
  'no-space': {
    title: 'The phone has too little space',
    cause: "The update does not fit in the phone's cache, even in several steps.",
    remedy:
      "Free some space in the phone's cache. Recovery may have a larger cache, so you can also try again with --from-recovery.",
    inWindow:
      'Free some space in the phone\'s cache. Recovery may have a larger cache, so you can also tick "Copy the files in recovery mode" in Options.',
    cases: {
      restore: {
        cause: "A backup does not fit on the phone's data partition.",
        remedy: 'Use a phone with more storage, or open the backup on this computer and copy single files.',
      },
    },
  },
  'system-too-small': {
    title: "The image does not fit the phone's system partition",
    cause: "The unpacked image is larger than the phone's system partition.",
    remedy:
      'Choose a smaller image, or install a recovery that makes the partition larger. If this recovery does that, try again with --ignore-system-size.',
    inWindow:
      'Choose a smaller image, or install a recovery that makes the partition larger. If this recovery does that, tick "Ignore the size of the system partition" in Options.',
  },
  'cannot-unpack': {
    title: 'Recovery may not be able to unpack the image',
    cause: 'A file of the image is not plain xz. Recovery would leave it out, and still say that it is done.',
    remedy: 'Choose another version, or ask the owner of the server to compress the file with plain xz.',
  },
  'cache-unusable': {
    title: "The phone's cache cannot be used",
    cause: 'The cache cannot be mounted or written, or it is only in memory.',
    remedy:
      'Start the phone in recovery, and try again. If that fails too, flash its Ubuntu Touch recovery again with fastboot.',
    cases: {
      inRecovery: {
        cause: 'Recovery cannot use the cache either.',
        remedy: "Install the model's Ubuntu Touch recovery again with fastboot. That sets up its cache.",
      },
      otherCache: {
        cause: 'Recovery does not read the cache that the system uses.',
        remedy: 'Try again with --from-recovery.',
        inWindow: 'Tick "Copy the files in recovery mode" in Options, and try again.',
      },
      hiddenWipe: {
        cause: 'An earlier wipe may still be set, in a folder that adb cannot read.',
        remedy:
          'On the phone, run `sudo rm -f /android/cache/recovery/ubuntu_command`. Then start it in recovery, and try again.',
        inWindow:
          'On the phone, delete the file /android/cache/recovery/ubuntu_command as root. Then start it in recovery, and try again.',
      },
      oldCommandFile: {
        cause: 'adb may not delete an earlier command file.',
        remedy: 'On the phone, delete that file with `sudo rm`. Then try again.',
        inWindow: 'On the phone, delete that file as root. Then try again.',
      },
    },
  },
  'data-unusable': {
    title: "The phone's data partition cannot be used",
    cause: 'Recovery cannot mount, read or write the data partition.',
    remedy:
      'Restart the phone, and try again. If that fails too, install Ubuntu Touch again with a wipe. That makes a new data partition.',
    cases: {
      halfErased: {
        cause: 'An earlier erase was interrupted, so the data partition has no file system.',
        remedy: 'Keep the phone in recovery mode, and erase it again. It cannot start until then.',
      },
      noAdb: {
        cause: 'The recovery of this phone has no adb, so Slipway cannot reach the data.',
        remedy: 'Install a newer Ubuntu Touch recovery on the phone. Then try again.',
      },
    },
  },
  'wipe-failed': {
    title: 'The data was not wiped completely',
    cause: "After the wipe, Slipway still found some of the owner's data on the phone.",
    remedy: 'Do not give the phone away. Wipe it again, and choose to erase it (--erase).',
    inWindow: 'Do not give the phone away. Wipe it again, and choose to overwrite the data.',
    cases: {
      duringErase: {
        cause: 'An erase stopped, or the partition did not read back as zeros.',
        remedy:
          'Do not give the phone away. Start it in recovery, and run the same erase again. If it fails again, the storage of the phone may be damaged.',
      },
    },
  },
  'cannot-wipe': {
    title: 'The phone cannot be wiped in this way',
    cause: 'Its recovery lacks a program that an erase needs.',
    remedy: 'Nothing was deleted. Wipe the phone without --erase, or install a newer recovery first.',
    inWindow: 'Nothing was deleted. Wipe the phone without overwriting, or install a newer recovery first.',
    cases: {
      systemOnData: {
        cause: 'The system is stored on the data partition, and would be deleted too.',
        remedy:
          'Nothing was deleted. Wipe the phone together with an update to a full image, which installs the system again.',
      },
      unattended: {
        cause: 'The wipe is left to recovery, which would delete the system on this phone.',
        remedy: 'Nothing was deleted. Let Slipway wipe the phone now, from a recovery that has adb.',
      },
      password: {
        cause:
          'Recovery sets a password only during its own wipe, which would delete the system on this phone.',
        remedy: 'Nothing was deleted. Try again without a password.',
      },
    },
  },
  'stays-in-recovery': {
    title: 'The phone stays in recovery mode',
    cause: 'The work is done, but the phone did not restart or switch off when it was asked to.',
    remedy: "Restart the phone or switch it off, with its keys or from recovery's menu.",
  },
  'wrong-recovery': {
    title: 'The phone has no Ubuntu Touch recovery',
    cause: 'Its recovery has no upgrader, or never ran the commands.',
    remedy: 'Flash the Ubuntu Touch recovery for this model with fastboot. Then try again.',
  },
  'phone-distrusts-server': {
    title: 'The phone would refuse these images',
    cause: "The phone's root key is not the server's, or its recovery cannot check the signatures.",
    remedy:
      "Use the server that the phone trusts. For your own server, put your root key into the phone's recovery (see docs/side-loading.md), and try again with --from-recovery.",
    inWindow:
      'Use the server that the phone trusts. For your own server, put your root key into the phone\'s recovery, and tick "Copy the files in recovery mode" in Options.',
    cases: {
      skipsVerification: {
        cause: 'The recovery does not check signatures.',
        remedy:
          'This recovery does not check signatures. To install the images anyway, try again with --accept-unverified.',
        inWindow:
          'This recovery does not check signatures. To install the images anyway, tick "Accept unverified images" in Options.',
      },
      newSignature: {
        cause: "A signature is of a kind that recovery's GnuPG 1.4 cannot check.",
        remedy: "Ask the server's owner to sign with an RSA key.",
      },
      unsigned: {
        cause: 'A local tarball is not signed.',
        remedy:
          "Publish the tarball in a tree that the phone's recovery trusts. Or use a recovery that does not check signatures, with --accept-unverified. See docs/side-loading.md.",
        inWindow:
          'Publish the tarball in a tree that the phone\'s recovery trusts. Or use a recovery that does not check signatures, and tick "Accept unverified images" in Options.',
      },
    },
  },
  'phone-clock': {
    title: "The phone's clock is wrong",
    cause: "By the phone's clock, a keyring has expired.",
    remedy: 'Set the date on the phone. Then try again.',
  },
  'upgrader-failed': {
    title: 'Recovery could not finish',
    cause: 'Recovery stopped, or skipped a file. The system may be incomplete.',
    remedy:
      'Keep the phone plugged in. If it does not start, start it in recovery. Then update it again: Slipway repairs it with a full image.',
    cases: {
      duringWipe: {
        cause: 'Recovery stopped during a wipe.',
        remedy: 'Keep the phone in recovery, and run the wipe again.',
      },
      unchanged: {
        cause: 'Recovery stopped before it changed anything.',
        remedy: 'Nothing on the phone was changed. Try again. If it stops again, install a newer recovery.',
      },
      unchangedByDelta: {
        cause: 'Recovery stopped before it applied a delta.',
        remedy:
          'Nothing on the phone was changed. Try again. If it stops again, use a full image (`--filter full`), or install a newer recovery.',
        inWindow:
          'Nothing on the phone was changed. Try again. If it stops again, choose "Full image" in Options, or install a newer recovery.',
      },
    },
  },
  'does-not-start': {
    title: 'The new system does not start',
    cause: 'Recovery finished, but the new system does not start.',
    remedy:
      'Keep the phone in recovery, and install a full image. If that does not help, check that the images are for this model.',
    cases: {
      inBootloader: {
        cause: 'The phone shows its bootloader when it should start its new system.',
        remedy:
          'Do not lock the bootloader. Check that the images are for this model, and that the phone had the Android version that they need. Then write the right images.',
      },
      noAnswer: {
        cause: 'The phone was started with adb forced on, and did not answer.',
        remedy:
          'Look at the screen. If it asks, allow this computer. Then run the job again. Do not ship the phone: adb is still forced on.',
      },
      incomplete: {
        cause: 'An earlier job wrote only a part of the system, and this job installed no image.',
        remedy: 'Start the phone in recovery mode, and update it. Slipway then installs a full image.',
      },
    },
  },
  'wrong-build': {
    title: 'The phone started a different build',
    cause: 'The build that started is not the one that was installed.',
    remedy:
      "Update the phone again: Slipway then installs a full image. If that ends the same way, tell the server's owner.",
    cases: {
      neverRan: {
        cause: 'The old system started again, and recovery never ran the commands.',
        remedy:
          'Check that the phone has an Ubuntu Touch recovery: start it in recovery with its keys, and try again.',
      },
    },
  },
  'outcome-unknown': {
    title: 'Slipway did not see the result',
    cause: 'The phone did not come back in time, or nothing shows that recovery finished.',
    remedy:
      "Look at the phone's screen. When it has started, or is in recovery, plug it in and try again. If you can see that the job is done, confirm it with `slipway confirm`.",
    inWindow:
      'Look at the phone\'s screen. When it has started, or is in recovery, plug it in and try again. If you can see that the job is done, press "Confirm".',
    cases: {
      noRecovery: {
        cause: 'The phone did not start recovery when it was asked to.',
        remedy:
          'Nothing on the phone was changed. Hold Power until it is off. Then hold Power and Volume Up (on some models Volume Down) to start recovery, and try again.',
      },
      afterFlash: {
        cause: 'The phone had adb before its images were written, and has not come back with it.',
        remedy:
          "Look at the phone's screen. If it does not start, start it in its bootloader, and write images that work.",
      },
      neverInMode: {
        cause: 'During a first install, the phone never showed up in the mode that the next step needs.',
        remedy:
          'If the phone shows that mode, try another cable or a USB 2 port, and check the USB driver or the udev rules. Start the phone in its bootloader, and try again.',
      },
    },
  },
} as const satisfies Catalogue;
