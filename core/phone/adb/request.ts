import type { Client } from '@devicefarmer/adbkit';

export type Connection = Awaited<ReturnType<Client['connection']>>;

export function send(connection: Connection, request: string): void {
  const bytes = Buffer.from(request);
  connection.write(Buffer.concat([Buffer.from(bytes.length.toString(16).padStart(4, '0')), bytes]));
}

/** For the requests that adbkit lacks, or whose answers it reads as ASCII. A refusal throws its `FailError`. */
export async function request(connection: Connection, text: string): Promise<Connection> {
  send(connection, text);
  const reply = await connection.parser.readAscii(4);
  if (reply === 'FAIL') await connection.parser.readError();
  if (reply !== 'OKAY') await connection.parser.unexpected(reply, 'OKAY or FAIL');
  return connection;
}
