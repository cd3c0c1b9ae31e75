import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import type { Catalogue } from '../../core/errors/entry.ts';
import { BACKUP_ERRORS } from '../../core/errors/backup.ts';
import { INSTALL_ERRORS } from '../../core/errors/install.ts';
import { PHONE_ERRORS } from '../../core/errors/phone.ts';
import { SERVER_ERRORS } from '../../core/errors/server.ts';
import { STATION_ERRORS } from '../../core/errors/station.ts';
import { TRUST_ERRORS } from '../../core/errors/trust.ts';

export const PAGE = join(import.meta.dirname, '../../docs/troubleshooting.md');

const SECTIONS: Readonly<Record<string, Catalogue>> = {
  'The server': SERVER_ERRORS,
  'Keys and signatures': TRUST_ERRORS,
  'The phone': PHONE_ERRORS,
  'A first install': INSTALL_ERRORS,
  Backups: BACKUP_ERRORS,
  'This computer': STATION_ERRORS,
};

const INTRODUCTION = `<!-- Made from core/errors/ by \`npm run troubleshooting\`. Do not edit it here. -->

# Troubleshooting

An error has a code, a message that says what happened, and a remedy. The result of a job also says what became
of the phone's system and data. You can always run a job again.

| Command | Shows |
| - | - |
| \`slipway doctor\` | A check of this computer, the server and each phone |
| \`slipway history --outcome failed\` | The failed jobs, with their numbers |
| \`slipway log JOB\` | What recovery wrote during a job |
| \`slipway support-bundle SERIAL FILE\` | A phone's last jobs and logs in one \`.tar.xz\`, for a bug report |

## A phone that does not start

1. Hold Power until the phone is off.
2. Hold Power and Volume Up (on some models Volume Down) to start recovery.
3. Run \`slipway update -s SERIAL -c CHANNEL\`. It installs a full image and keeps the owner's data.
`;

/** The catalogue leaves flags and pages bare, for the terminal and the window. */
function markdown(text: string): string {
  const marked = (prose: string): string =>
    prose.replace(/--[a-z-]+|SERIAL@PORT|SLIPWAY_HOME/g, '`$&`').replace(/docs\/([a-z-]+\.md)/g, '[$1]($1)');
  return text
    .split('`')
    .map((part, at) => (at % 2 === 0 ? marked(part) : part))
    .join('`');
}

function section(heading: string, catalogue: Catalogue): string {
  const entries = Object.entries(catalogue).map(([code, entry]) => {
    const causes = [entry, ...Object.values(entry.cases ?? {})].map(
      ({ cause, remedy }) => `- **${markdown(cause)}**\n  ${markdown(remedy)}`,
    );
    return `### \`${code}\`: ${entry.title}\n\n${causes.join('\n')}`;
  });
  return [`## ${heading}`, ...entries].join('\n\n');
}

export async function troubleshootingPage(): Promise<string> {
  const sections = Object.entries(SECTIONS).map(([heading, catalogue]) => section(heading, catalogue));
  return format([INTRODUCTION, ...sections].join('\n\n'), { ...(await resolveConfig(PAGE)), filepath: PAGE });
}
