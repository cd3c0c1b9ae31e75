import type { Catalogue } from './entry.ts';

export const SERVER_ERRORS = {
  network: {
    title: 'The server cannot be reached',
    cause: 'The server refuses connections, answers with an error, or sends nothing for too long.',
    remedy: "Check the network, the proxy and the server's address. Then try again.",
    cases: {
      noRecipes: {
        cause: 'The address of the install recipes has no list of them.',
        remedy: 'Check --recipes or SLIPWAY_RECIPES. It must name the folder that holds index.json.',
        inWindow: 'Check the address of the install recipes. It must name the folder that holds index.json.',
      },
      missingFile: {
        cause: 'A file is missing on the server.',
        remedy:
          "Check the server's address. If it is a mirror, run `slipway mirror` again for this channel and model.",
        inWindow: "Check the server's address. If it is a mirror, copy this channel and model into it again.",
      },
      offline: {
        cause: 'Slipway is set to work offline, and needs a file that it has not downloaded.',
        remedy:
          'Connect to the network, and turn off "Work offline" in Images. In a terminal, run `slipway settings set offline no`.',
        inWindow: 'Connect to the network, and turn off "Work offline" in Images.',
      },
      webPage: {
        cause: 'The answer is a web page, not the file.',
        remedy:
          "If this network has a sign-in page (a captive portal), sign in with a browser. If not, check the server's address.",
      },
      noFolder: {
        cause: 'The server is a folder that does not exist.',
        remedy:
          'Check the path, and that its drive is connected. The address of a web server starts with https://.',
      },
      unreadableFolder: {
        cause: 'The server is a folder that cannot be read.',
        remedy: 'Check that the drive is connected, and that this user may read it.',
      },
      proxyRefuses: {
        cause: 'The proxy refuses the request.',
        remedy:
          "Check what the proxy allows. If it needs a login, put it in the proxy's address: `http://USER:PASSWORD@HOST:PORT`.",
      },
      badProxy: {
        cause: 'A proxy variable does not hold an address.',
        remedy: 'Set the variable to `http://HOST:PORT`, or remove it.',
        inWindow:
          "Correct the proxy in this computer's settings, or remove it. Its address must look like `http://HOST:PORT`.",
      },
      proxyKind: {
        cause: "The system's settings name a SOCKS4 or QUIC proxy.",
        remedy: 'Give an HTTP proxy in the server profile, or with --proxy.',
        inWindow: 'Give the server an HTTP proxy in Settings.',
      },
      incompleteMirror: {
        cause: '`mirror` did not find some files on the server.',
        remedy: "Tell the server's owner. The other files were copied, and no older image was deleted.",
      },
      noFullImage: {
        cause: '`mirror` found no full image of a channel for a model.',
        remedy:
          'Choose another channel or version. This copy can update only phones that have an older build of it.',
      },
      firmware: {
        cause: "The recipe's firmware cannot be downloaded.",
        remedy:
          "Check the network, and try again. If the file is gone, tell the people who maintain the model's recipe.",
      },
    },
  },
  tls: {
    title: 'The connection is not secure',
    cause: "The server's certificate is not trusted.",
    remedy:
      "Check the server's address. If your organisation has its own certificate authority, give its certificate with --ca.",
    inWindow:
      'Check the server\'s address. If your organisation has its own certificate authority, give its certificate as "Extra certificate authority" in Settings.',
    cases: {
      plainRecipes: {
        cause: 'The address of the install recipes is plain HTTP.',
        remedy: 'Recipes are not signed. Give --recipes an HTTPS address or a folder.',
        inWindow: 'Recipes are not signed, so they must come from an HTTPS address or a folder.',
      },
      plainHttp: {
        cause: 'The address starts with `http://`.',
        remedy:
          'Use an HTTPS address. If the server has none, allow HTTP with --allow-http. Signatures are still checked.',
        inWindow:
          'Use an HTTPS address. If the server has none, tick "Allow plain HTTP" for it in Settings. Signatures are still checked.',
      },
      notTls: {
        cause: 'The address starts with `https://`, but that port speaks plain HTTP or a very old TLS.',
        remedy: "Check the port in the server's address. If it is right, tell the server's owner.",
      },
      downgrade: {
        cause: 'The server redirects from HTTPS to HTTP.',
        remedy:
          "If this network has a sign-in page, sign in with a browser. If not, tell the server's owner.",
      },
      outOfDate: {
        cause: "By this computer's clock, the certificate has expired or is not valid yet.",
        remedy:
          "Check this computer's clock. If it is right, ask the server's owner to renew the certificate.",
      },
      otherName: {
        cause: 'The certificate is for another name than the one in the address.',
        remedy: "Use the name that the certificate is for. If the address is right, tell the server's owner.",
      },
      damagedPem: {
        cause: 'A certificate in the file of --ca is incomplete or was changed.',
        remedy: 'Copy the certificate again, from its BEGIN line to its END line.',
      },
      notPem: {
        cause: 'The certificate file is not in PEM format.',
        remedy: 'Convert the file with `openssl x509 -inform der -in FILE -out FILE.pem`.',
        inWindow: 'Save the certificate in PEM format, and choose that file.',
      },
    },
  },
  metered: {
    title: 'The connection is metered',
    cause: '`slipway-system-image` does not download on a metered connection.',
    remedy:
      'Try again with --override-gsm. To allow every connection, run `slipway settings set auto_download 2`.',
    inWindow: 'Use another connection, or set "Download updates automatically" to "Always" in Settings.',
  },
  'unknown-channel': {
    title: 'The channel is not known',
    cause: 'The server has no such channel, or the phone names none. A phone in recovery never names one.',
    remedy: 'Choose a channel with --channel. `slipway channels` lists them.',
    inWindow: "Choose one of the server's channels. Images lists them.",
  },
  'unknown-device': {
    title: 'There are no images for this model',
    cause: 'The channel has no images for the codename that the phone gives.',
    remedy:
      'Choose a channel that has this model. If the server uses another codename for it, give that name with --device, or save it with `slipway override set`.',
    inWindow:
      'Choose a channel that has this model. If the server uses another name for it, add that name under "Model names" in Settings.',
    cases: {
      noRecipe: {
        cause: 'No install recipe has the name that the phone gives, or more than one has.',
        remedy:
          'Find the model in `slipway recipes`. If you are sure that the phone is that model, name it with --device.',
        inWindow: 'If you are sure which model the phone is, choose that model in the install guide.',
      },
    },
  },
  'unknown-build': {
    title: 'The build is not available',
    cause:
      'No update leads to the build that you chose, or the phone needs a full image and the channel has none.',
    remedy: 'Choose another build or another channel. `slipway plan` shows what a channel offers.',
    inWindow: 'Choose another version or another channel. Images shows what a channel offers.',
    cases: {
      pinned: {
        cause: 'The server no longer offers the build of this batch.',
        remedy: 'Start a new batch.',
      },
      noPrevious: {
        cause: 'Slipway has not updated this phone, so it cannot go back.',
        remedy: 'Choose the channel with -c, and the build with --revision.',
        inWindow: 'Choose the channel and the version in Options.',
      },
    },
  },
  'bad-index': {
    title: 'The list of images is not valid',
    cause: '`channels.json` or an index has a mistake, or names a file that recovery cannot use safely.',
    remedy: "Tell the server's owner, or use another channel.",
    cases: {
      localFile: {
        cause: 'The file given to `plan --index` has a mistake.',
        remedy: "Fix the file. It must be a channel's index.json for one model.",
      },
    },
  },
  'stale-index': {
    title: 'The list of images is older than before',
    cause: 'The server sent a newer index earlier. Someone may be hiding an update.',
    remedy:
      "Ask the server's owner. If they went back to the older list on purpose, try again with --allow-stale-index.",
    inWindow:
      'Ask the server\'s owner. If they went back to the older list on purpose, tick "Accept an older list of images" in Options.',
  },
  'too-large': {
    title: 'A file or an answer is too large',
    cause: 'A file, or an answer from a server or a phone, is larger than its limit.',
    remedy: 'Check that the address or the file is the right one.',
    cases: {
      longerThanListed: {
        cause: 'A download is longer than the index says.',
        remedy: "Check that no proxy changes downloads. If none does, tell the server's owner.",
      },
    },
  },
} as const satisfies Catalogue;
