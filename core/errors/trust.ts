import type { Catalogue } from './entry.ts';

export const TRUST_ERRORS = {
  'bad-signature': {
    title: 'A signature is not valid',
    cause: 'A file has no signature, was changed, or was signed with a key that is not trusted.',
    remedy: "Check that the root key belongs to this server. If it does, tell the server's owner.",
  },
  'checksum-mismatch': {
    title: 'A file is damaged',
    cause: 'A download does not match its checksum, also on the second try.',
    remedy: "Try again. If it fails again, the file on the server is damaged: tell the server's owner.",
    cases: {
      onPhone: {
        cause: 'A file is damaged each time it is copied to the phone.',
        remedy: "Use another cable or port. If that does not help, the phone's storage may be broken.",
      },
      changedOnPhone: {
        cause: 'Something on the phone deletes or changes the update files.',
        remedy: 'Turn off automatic updates on the phone, and start the job again.',
      },
      localFile: {
        cause: 'A file given to `inspect` is damaged or cut short.',
        remedy: 'Check that it is the right file, and that it was copied completely.',
      },
      keptPart: {
        cause: 'A new build keeps a file of the last build, and that file is missing or damaged.',
        remedy: 'Give that part to `publish` again, or give all parts with --replace-all.',
        inWindow: 'Publish the build again, with a new file for that part.',
      },
      inTree: {
        cause: 'A file in a tree that you publish has changed.',
        remedy: 'Restore the file from a backup.',
      },
      firmware: {
        cause: 'The firmware is not the file that its recipe describes.',
        remedy: "Try again later. If it happens again, tell the people who maintain the model's recipe.",
      },
      byHand: {
        cause: 'A file that was downloaded by hand is not the one that the recipe describes.',
        remedy: 'Download the file again from the link, and give it as it is, without unpacking it.',
      },
    },
  },
  'blacklisted-key': {
    title: 'The signing key is blacklisted',
    cause: "The key is in the server's blacklist, or was in it before.",
    remedy: "Wait until the server's owner has signed the files with a new key.",
  },
  'expired-keyring': {
    title: 'A keyring has expired',
    cause: "By this computer's clock, a keyring is past its last day.",
    remedy: "Check this computer's clock. If it is right, ask the server's owner to renew the keyring.",
  },
  'bad-keyring': {
    title: 'A keyring is not valid',
    cause: 'A keyring cannot be read, or has the wrong type or model.',
    remedy: "Check the server's address and the root key. If both are right, tell the server's owner.",
    cases: {
      noRoot: {
        cause: 'The file that was given as the root key is not one.',
        remedy:
          "Give the server's root key with --archive-master: its file archive-master.tar.xz, or the key's fingerprint.",
        inWindow:
          'Give the server\'s "Root key" in Settings: its file archive-master.tar.xz, or the key\'s fingerprint.',
      },
      rootNotServed: {
        cause:
          'The server does not offer the root key, and no Ubuntu Touch phone was plugged in to read it from.',
        remedy:
          "Plug in any Ubuntu Touch phone with developer mode on, and run `slipway doctor` once: Slipway keeps its key. Or copy /usr/share/system-image/archive-master.tar.xz from such a phone, and give it with --archive-master. A server other than UBports' needs its own root key there.",
        inWindow:
          'Plug in any Ubuntu Touch phone with developer mode on, and try again: Slipway keeps its key. Or copy /usr/share/system-image/archive-master.tar.xz from such a phone, and give it as the "Root key" in Settings. A server other than UBports\' needs its own root key there.',
      },
      noPrivateKey: {
        cause: 'A private key of a tree that you publish is missing.',
        remedy: 'Use the Slipway home folder that created this tree, or copy its keys folder.',
      },
    },
  },
} as const satisfies Catalogue;
