import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { type ErrorCode, SlipwayError } from '../../core/errors.ts';
import type { Text } from '../../core/text/message.ts';

/** A request that is turned away with a status of its own. */
export class Refusal extends SlipwayError {
  readonly status: ContentfulStatusCode;

  constructor(status: ContentfulStatusCode, message: Text, remedy: Text) {
    super(status === 413 ? 'too-large' : 'usage', message, { remedy });
    this.status = status;
  }
}

const STATUS: Partial<Record<ErrorCode, ContentfulStatusCode>> = {
  usage: 400,
  busy: 409,
  internal: 500,
  network: 502,
  tls: 502,
  'ledger-unreachable': 503,
};

/** Any other failure is of a well-formed request that cannot be done. */
export function statusOf(error: SlipwayError): ContentfulStatusCode {
  return error instanceof Refusal ? error.status : (STATUS[error.code] ?? 422);
}
