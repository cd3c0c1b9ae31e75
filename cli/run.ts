import { type Command, CommanderError } from 'commander';
import { ERRORS, problemOf, SlipwayError } from '../core/errors.ts';
import { EXIT, Interrupts } from './interrupts.ts';
import { type GlobalFlags, Invocation } from './invocation.ts';
import { Output } from './terminal/output.ts';
import { trimWords } from './words.ts';

/** A command's work. It may give an exit status; the default is 0. */
type Action<Words extends unknown[]> = (call: Invocation, ...words: Words) => Promise<number | void>;

const interrupts = new Interrupts();

/** Makes an action for commander. After the invocation come the command's arguments, then its own flags. */
export function act<Words extends unknown[]>(
  action: Action<Words>,
): (this: Command, ...words: Words) => Promise<void> {
  return async function (...words) {
    await using call = new Invocation(this.optsWithGlobals<GlobalFlags>(), interrupts);
    process.exitCode = (await action(call, ...words)) ?? EXIT.ok;
  };
}

/** Builds a program, runs it on the command line, reports a failure, and ends the process. */
export async function run(program: Command, define: (program: Command) => void): Promise<void> {
  const words = trimWords(process.argv.slice(2));
  const out = new Output(
    words.slice(0, words.includes('--') ? words.indexOf('--') : undefined).includes('--json'),
  );
  // A reader that has gone, or a closed terminal, must not end a job in the middle.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  // Set before the commands are defined, which inherit it.
  program.exitOverride().configureOutput({
    writeOut: (text) => (out.json ? process.stderr : process.stdout).write(text),
    outputError: () => {},
  });
  define(program);
  let command = program.name();
  program.hook('preSubcommand', (_, chosen) => void (command += ` ${chosen.name()}`));
  try {
    await program.parseAsync(words, { from: 'user' });
  } catch (error) {
    process.exitCode = report(error, out, command);
  }
  if (interrupts.first.aborted) process.exitCode = EXIT.interrupted;
  await Promise.all(
    [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write('', flushed))),
  );
  // adbkit leaves half-closed sockets that would keep the process waiting.
  process.exit();
}

function report(error: unknown, out: Output, command: string): number {
  const remedy = `Run \`${command} --help\`.`;
  if (error instanceof CommanderError) {
    if (error.exitCode === 0) return EXIT.ok;
    const message = error.message.replace(/^error: /, '');
    if (error.code !== 'commander.help') out.problem(new SlipwayError('usage', message, { remedy }).toJSON());
    return EXIT.usage;
  }
  const problem = problemOf(error);
  out.problem(problem.remedy === ERRORS.usage.remedy ? { ...problem, remedy } : problem);
  if (problem.code === 'internal' && error instanceof Error) out.note(error.stack ?? '');
  return problem.code === 'usage' ? EXIT.usage : EXIT.failed;
}
