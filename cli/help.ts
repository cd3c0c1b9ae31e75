import { type Command, Help, type Option } from 'commander';

export const ADVANCED_COMMANDS = 'Advanced commands:';
const ADVANCED_OPTIONS = 'Advanced options:';

/** For a flag that everyday work does not need. */
export function advanced(option: Option): Option {
  return option.helpGroup(ADVANCED_OPTIONS);
}

/** Commander prints every group of flags before the commands, so the advanced groups are moved to the end. */
export function formatHelp(command: Command, help: Help): string {
  const sections = Help.prototype.formatHelp.call(help, command, help).trimEnd().split('\n\n');
  const startingWith = (heading: string): string[] => sections.filter((text) => text.startsWith(heading));
  const last = [ADVANCED_COMMANDS, ADVANCED_OPTIONS].flatMap(startingWith);
  return `${[...sections.filter((text) => !last.includes(text)), ...last].join('\n\n')}\n`;
}
