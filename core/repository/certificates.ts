import { X509Certificate } from 'node:crypto';
import { causeOf, messageOf, remedyFor, SlipwayError, systemCode } from '../errors.ts';
import { MiB } from '../limits.ts';
import { readGivenFile } from '../store/given-file.ts';
import { decodeText } from '../text/decode.ts';
import { moment, msg, sentences, withTerminalText } from '../text/message.ts';

/** A block may lack its end, where it was not copied whole. */
const PEM_BLOCK = /-----BEGIN (?:TRUSTED |X509 )?CERTIFICATE-----([^-]*)/g;
const UNKNOWN_AUTHORITY = /SELF_SIGNED_CERT|^UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|^CERT_SIGNATURE_FAILURE/;
/** Node's OpenSSL writes these with spaces. Electron's BoringSSL writes them in capitals, with underscores. */
const NOT_TLS = /wrong.version.number|length.too.long|unsupported.protocol|alert.protocol.version/i;

/** A file's certificates as clean PEM, however it was pasted. Node skips in silence what it cannot read. */
export async function readCertificates(path: string): Promise<string> {
  const blocks = [...decodeText(await readGivenFile(path, 16 * MiB)).matchAll(PEM_BLOCK)];
  if (blocks.length === 0)
    throw new SlipwayError('tls', msg('{path} holds no PEM certificate.', { path }), {
      remedy: remedyFor('tls', 'notPem'),
    });
  const certificates = blocks.map(([, base64 = ''], at) => {
    try {
      return new X509Certificate(Buffer.from(base64, 'base64')).toString();
    } catch (cause) {
      const remedy = remedyFor('tls', 'damagedPem');
      throw new SlipwayError(
        'tls',
        msg('Certificate {number} in {path} is damaged.', { number: at + 1, path }),
        { cause, remedy },
      );
    }
  });
  return certificates.join('');
}

export function isUnknownAuthority(error: unknown): boolean {
  return UNKNOWN_AUTHORITY.test(systemCode(error));
}

/** What a failed connection means where TLS refused it. `caFile` is the file of authorities that a person gave. */
export function tlsFailure(cause: unknown, host: string, caFile?: string): SlipwayError | undefined {
  const code = systemCode(cause);
  // By its words, since the code is only EPROTO where a request was waiting for the handshake.
  if (NOT_TLS.test(messageOf(cause))) {
    return new SlipwayError('tls', msg('{host} does not answer with a known version of TLS.', { host }), {
      cause,
      remedy: remedyFor('tls', 'notTls'),
    });
  }
  if (!/CERT|UNABLE_TO_|^ERR_SSL_UNSUPPORTED/.test(code)) return undefined;
  // Node adds advice on a flag of its own.
  const said = messageOf(cause)
    .replace(/; if the root CA.*/s, '')
    .trim();
  const message = msg('{host} cannot be trusted: {cause}.', {
    host,
    cause: withTerminalText(causeOf(cause), said),
  });
  if (code === 'CERT_HAS_EXPIRED' || code === 'CERT_NOT_YET_VALID') {
    return new SlipwayError(
      'tls',
      sentences(message, msg("This computer's clock says {time}.", { time: moment(Date.now()) })),
      {
        cause,
        remedy: remedyFor('tls', 'outOfDate'),
      },
    );
  }
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return new SlipwayError('tls', message, { cause, remedy: remedyFor('tls', 'otherName') });
  const useless =
    caFile && isUnknownAuthority(cause) && msg('No certificate in {caFile} signed it.', { caFile });
  return new SlipwayError('tls', sentences(message, useless), { cause });
}
