import { causeOf, ERRORS, hasCode, messageOf, remedyFor, SlipwayError, systemCode } from '../../errors.ts';
import { MASK } from '../../store/ledger-address.ts';
import { mapStrings, msg, sentences, withTerminalText } from '../../text/message.ts';

type Cause = Parameters<typeof remedyFor<'ledger-unreachable'>>[1];

/** Each is tried on PostgreSQL's SQLSTATE or Node's code, followed by the message. */
const CAUSES: [RegExp, Cause][] = [
  [/^28000 .*pg_hba/, 'notAdmitted'],
  [/^28|SASL/, 'password'],
  [/^3D000/, 'database'],
  [/^(42501|25006|3F000)/, 'privilege'],
  [/^53300/, 'connections'],
  [
    /^\w*(CERT|UNABLE_TO_|ERR_TLS|ERR_SSL|ERR_OSSL)|^(ENOENT|EACCES|EISDIR) .*\b(open|read)\b|SSL/,
    'certificate',
  ],
];

/** Names the cause and its remedy, and never the password. */
export function ledgerFailure(error: unknown, address: URL): SlipwayError {
  const said = messageOf(error).replace(/\.$/, '');
  const [, cause] = CAUSES.find(([sign]) => sign.test(`${systemCode(error)} ${said}`)) ?? [];
  const place = `${address.host || address.searchParams.get('host')}${address.pathname}`;
  const own = mapStrings(causeOf(error), (text) => hide(text, address));
  const reason = error instanceof SlipwayError ? own : msg('Cause: {cause}.', { cause: own });
  // Not as its `cause`, where the driver may have put the whole address.
  return new SlipwayError(
    'ledger-unreachable',
    sentences(
      msg('The ledger at {place} cannot be used.', { place }),
      withTerminalText(reason, sentence(hide(said, address))),
    ),
    {
      remedy:
        error instanceof SlipwayError ? error.remedyMsg : cause && remedyFor('ledger-unreachable', cause),
    },
  );
}

/** The ledger may be back by itself. Any other failure lasts until a person mends it. */
export function isOutage(error: unknown): boolean {
  const passing: string[] = [
    ERRORS['ledger-unreachable'].remedy,
    ERRORS['ledger-unreachable'].cases.connections.remedy,
  ];
  return hasCode(error, 'ledger-unreachable') && passing.includes(error.remedy);
}

function hide(text: string, { password }: URL): string {
  return password ? text.replaceAll(`:${password}@`, `:${MASK}@`) : text;
}

function sentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}
