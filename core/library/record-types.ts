// Spelled out, like types.ts.

export interface WithFields {
  /** Kept in the record, such as `imei` or `ticket`. They never make two orders differ. */
  readonly fields?: Readonly<Record<string, string>>;
}

/** Times are ISO 8601 with their zone. `since` is included, and `until` is not. */
export interface Period {
  readonly since?: string;
  readonly until?: string;
}

export interface ChangeOptions extends Period {
  readonly station?: string;
  readonly limit?: number;
}

/** It holds no secret. */
export interface Change {
  readonly at: string;
  /** The name that was set as the operator. This is a record, not a login. */
  readonly by: string | null;
  readonly station: string;
  /** Such as `setting`, `hook`, `server`, `saved-order`, `batch` or `job`. */
  readonly subject: string;
  readonly name: string;
  /** Such as `set`, `removed`, `began`, `ended` or `confirmed`. */
  readonly action: string;
  readonly before?: string;
  readonly after?: string;
}

export interface CertificateOptions {
  /** Default: `en`. */
  readonly language?: 'en' | 'de' | 'es' | 'zh-Hans';
}
