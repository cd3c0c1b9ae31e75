import { execFile } from 'node:child_process';

/** Runs a program to its end and gives its output. Rejects, with its stderr, where it fails. */
export function run(program: string, args: string[], input: string | Uint8Array = '') {
  return new Promise<Buffer>((resolve, reject) => {
    const child = execFile(program, args, { encoding: 'buffer', maxBuffer: Infinity }, (error, stdout) =>
      error ? reject(error) : resolve(stdout),
    );
    // A program need not read its input.
    child.stdin.on('error', () => {}).end(input);
  });
}
