import type { Argument, Command, Option } from 'commander';

export interface Word {
  readonly word: string;
  readonly description: string;
}

/** What may be typed at one place in a command line. */
export interface Offer {
  readonly words: readonly Word[];
  readonly files: boolean;
}

/** All that a shell must know. A key is the words that lead to a place, such as `slipway cache prune`. */
export interface Outline {
  /** After a command: its subcommands and arguments. */
  readonly commands: ReadonlyMap<string, Offer>;
  /** After a command and a dash. */
  readonly flags: ReadonlyMap<string, Offer>;
  /** After a command and a flag that takes a value, such as `slipway update --filter`. */
  readonly values: ReadonlyMap<string, Offer>;
}

/** The placeholders in --help that stand for a path. */
const PATH = /file|folder|path|root|target|tarball|address/;

export function outline(program: Command): Outline {
  const [commands, flags, values] = [
    new Map<string, Offer>(),
    new Map<string, Offer>(),
    new Map<string, Offer>(),
  ];
  const visit = (command: Command, key: string): void => {
    const help = command.createHelp();
    const children = help.visibleCommands(command).filter((child) => command.commands.includes(child));
    const options = [...help.visibleOptions(command), ...help.visibleGlobalOptions(command)];
    const { registeredArguments: operands } = command;
    commands.set(key, {
      words: [
        ...children.map((child) => ({ word: child.name(), description: child.description() })),
        ...operands.flatMap(choicesOf),
      ],
      files: operands.some((operand) => PATH.test(operand.name())),
    });
    flags.set(key, {
      words: options.flatMap(({ long, description }) => (long ? [{ word: long, description }] : [])),
      files: false,
    });
    for (const option of options.filter(({ required }) => required)) {
      const offer = { words: choicesOf(option), files: PATH.test(option.flags.replace(/^.*</, '')) };
      for (const name of [option.short, option.long]) if (name) values.set(`${key} ${name}`, offer);
    }
    for (const child of children) visit(child, `${key} ${child.name()}`);
  };
  visit(program, program.name());
  return { commands, flags, values };
}

function choicesOf({ argChoices = [] }: Argument | Option): Word[] {
  return argChoices.map((word) => ({ word, description: '' }));
}
