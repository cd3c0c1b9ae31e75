import type { Catalogue } from './entry.ts';

export const STATION_ERRORS = {
  busy: {
    title: 'Something else is using it',
    cause: 'Another job is working on the phone, or on the same files.',
    remedy: 'Wait until the other job ends, or cancel it.',
    cases: {
      migrating: {
        cause: "Recovery is still reorganising the phone's storage.",
        remedy: 'Leave the phone on, and try again later.',
      },
      stillWatching: {
        cause: 'A result was confirmed while Slipway can still see the phone work.',
        remedy: 'Wait until the job ends, or until it asks you to look at the phone.',
      },
      noFreePhone: {
        cause: 'Each phone of the model that was asked for has a job.',
        remedy: 'Try again later, or add --wait SECONDS to wait for a free phone.',
        inWindow: 'Wait until a job has ended, and try again.',
      },
      stationAtWork: {
        cause: 'The line, a job or a download is still running.',
        remedy: 'Stop the line, and wait until all jobs and downloads have ended.',
      },
      port: {
        cause: 'Slipway cannot listen on the port.',
        remedy: 'Choose another port with --port, or another address with --listen.',
        inWindow: 'Close the program that uses this port, or start Slipway on another port.',
      },
      openFile: {
        cause: 'On Windows, another program has a file open that Slipway must replace.',
        remedy:
          'Close the program that has the file open, and check that you may change the file. Then try again.',
      },
      busName: {
        cause: 'Another program has the D-Bus name.',
        remedy: 'Use that program, or call its Exit method first.',
      },
      keyChanged: {
        cause: 'The server changed its signing key during `mirror`.',
        remedy: 'Run the command again.',
      },
      recoveryAtWork: {
        cause: 'A first install found recovery still installing.',
        remedy: 'Leave the phone plugged in until recovery has finished. Then look at the phone.',
      },
    },
  },
  cancelled: {
    title: 'Cancelled',
    cause: 'Someone pressed Ctrl-C or cancelled the job.',
    remedy: 'To continue, start it again. Files that were already downloaded or copied are used again.',
    cases: {
      committed: {
        cause: 'It was cancelled after the phone got its commands. Recovery continues.',
        remedy: 'Keep the phone plugged in. To see the result, start the job again.',
      },
      takenBack: {
        cause: 'It was cancelled just in time, and the commands were removed.',
        remedy: 'If the phone still starts recovery, choose Reboot there, or start the job again.',
      },
      notConfirmed: {
        cause: 'The question before a wipe was not answered with the right word.',
        remedy: 'Run the command again, and type the word that it asks for.',
      },
      halfInstalled: {
        cause: 'A first install was cancelled after its first write. The phone may not start.',
        remedy: 'Do not lock the bootloader. To give the phone a whole system, install again.',
      },
    },
  },
  interrupted: {
    title: 'Slipway stopped during the job',
    cause: 'Slipway was killed, or the computer lost power. Only the history shows this code.',
    remedy: 'Start the job again. If the phone is still installing, Slipway waits for it.',
  },
  'hook-failed': {
    title: 'A hook failed',
    cause: 'The `before` or `apply` hook failed, or took too long.',
    remedy: "Fix the hook's command, or remove it with `slipway hook remove`.",
    inWindow: 'Correct the hook, or remove it under "Hooks" in Settings.',
  },
  'check-failed': {
    title: 'The phone failed the check',
    cause: 'The `check` hook found a fault in the started phone.',
    remedy: 'Put the phone aside. When it is repaired, run the job again.',
    cases: {
      noVerdict: {
        cause: 'The `check` hook could not start, or took too long.',
        remedy: 'Correct the check hook or give it more time. Then run the job again.',
      },
    },
  },
  'host-disk-full': {
    title: "This computer's disk is full",
    cause: 'There is no space for a download or for the history.',
    remedy:
      'Free some space. `slipway cache prune --all` deletes downloaded images. You can also set SLIPWAY_HOME to a larger disk.',
    inWindow: 'Free some space on this computer. "Free up space" in Images deletes downloaded images.',
    cases: {
      mirror: {
        cause: 'A mirror does not fit on its drive.',
        remedy:
          'Free some space on that drive, and run the command again. The files that were copied are kept.',
      },
      backup: {
        cause: 'A backup does not fit on its drive. Nothing on the phone was changed.',
        remedy: 'Free some space on that drive, or choose a folder on another drive with --to.',
        inWindow: 'Free some space on that drive, or choose a folder on another drive.',
      },
      fat32: {
        cause: "A file is too large for the drive's file system.",
        remedy: 'Format the drive as exFAT or ext4. FAT32 cannot hold a file of 4 GiB or more.',
      },
    },
  },
  'host-storage': {
    title: 'A file on this computer cannot be used',
    cause: 'A path does not exist, or this user may not use it.',
    remedy: 'Check that the path exists, and that this user may read and write it.',
    cases: {
      damagedDatabase: {
        cause: 'The database is damaged.',
        remedy:
          'Restore the file from a backup. Or move it away, and Slipway starts with no history and no settings.',
      },
      newerDatabase: {
        cause: 'A newer Slipway wrote the database.',
        remedy: 'Update Slipway, or set SLIPWAY_HOME to another folder.',
        inWindow: 'Install the newest version of Slipway.',
      },
      logFile: {
        cause: 'The log file of `slipway-system-image` or `slipway dbus` cannot be written.',
        remedy: 'Set `logfile` in the `[system]` section to a file that this user may write.',
        inWindow: 'Choose a log file that this user may write.',
      },
    },
  },
  'ledger-unreachable': {
    title: 'The shared ledger cannot be used',
    cause: 'PostgreSQL does not answer. It is down, the network is down, or the address is wrong.',
    remedy:
      "Check the host and the port in the ledger's address, and that PostgreSQL is running. Records wait at this station, and are sent later.",
    cases: {
      password: {
        cause: 'PostgreSQL does not accept the user or the password.',
        remedy: "Correct the user and the password in the ledger's address.",
      },
      notAdmitted: {
        cause: 'PostgreSQL does not let this computer in.',
        remedy:
          "Add this computer to pg_hba.conf on the server. If that asks for TLS, take sslmode=disable out of the ledger's address.",
      },
      certificate: {
        cause: "The server's certificate is not trusted, or the server has no TLS.",
        remedy:
          "Check that the server has TLS turned on, and that its certificate is valid and names this host. Give the certificate authority's file as sslrootcert in the ledger's address. If the server signed its own certificate, give that file, or use sslmode=require.",
      },
      sslmode: {
        cause: "The TLS options in the ledger's address do not go together.",
        remedy:
          "Set sslmode in the ledger's address to disable, allow, prefer, require, verify-ca or verify-full. For verify-ca, also give sslrootcert as a file.",
      },
      database: {
        cause: 'The database does not exist, or is not in UTF-8.',
        remedy:
          "Correct the database's name in the ledger's address, or make it with `createdb --owner USER --encoding UTF8 --template template0 NAME`.",
        inWindow:
          "Correct the database's name in the ledger's address, or ask your administrator to create the database, with the encoding UTF8.",
      },
      privilege: {
        cause: 'The user lacks a privilege, or the server is a read-only copy.',
        remedy:
          'Use the primary server, and the user who owns the database. docs/floor.md lists the privileges.',
      },
      connections: {
        cause: 'PostgreSQL has no free connection.',
        remedy: 'Raise max_connections on the server. Each station needs up to 3.',
      },
      newer: {
        cause: 'A newer Slipway has changed the tables. This one leaves them alone.',
        remedy: 'Update Slipway on this station. Its records wait here until then.',
      },
    },
  },
  'adb-missing': {
    title: 'adb is not available',
    cause: 'adb is not installed.',
    remedy:
      'Install adb: `sudo apt install adb`, `brew install android-platform-tools` or `winget install Google.PlatformTools`.',
    inWindow: "Install adb, which is part of Google's platform-tools. Then start Slipway again.",
    cases: {
      noServer: {
        cause: 'No adb server answers.',
        remedy:
          'On the computer that has the phones, run `adb -P PORT start-server` to see why. Check the address in --adb, and the SSH tunnel if you use one.',
        inWindow:
          'Check that adb runs on the computer that has the phones, and that this computer can reach it.',
      },
    },
  },
  'no-bus': {
    title: 'D-Bus is not available',
    cause: 'There is no bus to connect to.',
    remedy:
      'Run the command in a desktop session, or under `dbus-run-session`. For the system bus, see docs/dbus.md.',
    inWindow: 'Start Slipway in a desktop session.',
    cases: {
      systemBus: {
        cause: 'The bus does not let this user own the name.',
        remedy:
          'For the system bus, install com.canonical.SystemImage.conf and run the command as root. See docs/dbus.md.',
      },
    },
  },
  usage: {
    title: 'The request is not valid',
    cause: 'A flag or a value is wrong or missing. The error says what to give instead.',
    remedy: 'Run `slipway --help`.',
    inWindow: 'Check what you entered, and try again.',
  },
  internal: {
    title: 'Slipway has a bug',
    cause: 'Something happened that Slipway does not expect.',
    remedy: 'Please report this message. If it is about a phone, add the file from `slipway support-bundle`.',
    inWindow:
      'Please report this message. If it is about a phone, add the file from "Save a support bundle".',
  },
} as const satisfies Catalogue;
