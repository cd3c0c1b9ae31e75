// Each script walks the words typed so far to a key of the outline, and offers what is listed there.
import type { Offer, Outline } from './outline.ts';

const quote = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

/** Places that offer the same share one branch. */
function branches(
  { commands, flags, values }: Outline,
  body: (offer: Offer) => string,
): [keys: string[], body: string][] {
  const dashed = [...flags].map(([key, offer]) => [`${key} -`, offer] as const);
  const groups = Map.groupBy([...commands, ...dashed, ...values], ([, offer]) => body(offer));
  return [...groups]
    .filter(([text]) => text)
    .map(([text, places]) => [places.map(([key]) => quote(key)), text]);
}

const keysOf = (places: Outline['commands']): string[] => [...places.keys()].map(quote);

/** bash and zsh share this much. It sets `at` from the array `typed` and the word `current`. */
function walk(outline: Outline, body: (offer: Offer) => string): string {
  return `  local at=slipway flag= word
  for word in "\${typed[@]}"; do
    [[ $word == "=" ]] && continue
    if [[ -n $flag ]]; then flag=; continue; fi
    case "$at $word" in
      ${keysOf(outline.commands).join('|')}) at="$at $word" ;;
      ${keysOf(outline.values).join('|')}) flag=$word ;;
    esac
  done
  if [[ -n $flag ]]; then at="$at $flag"; elif [[ $current == -* ]]; then at="$at -"; fi
  case $at in
${branches(outline, body)
  .map(([keys, text]) => `    ${keys.join('|')}) ${text} ;;`)
  .join('\n')}
  esac`;
}

export function bash(outline: Outline): string {
  const body = ({ words, files }: Offer): string =>
    files
      ? 'compopt -o default'
      : words.length > 0
        ? `offered=${quote(words.map(({ word }) => word).join(' '))}`
        : '';
  return `_slipway() {
  local typed=("\${COMP_WORDS[@]:1:COMP_CWORD-1}") current=\${COMP_WORDS[COMP_CWORD]} offered=
  # bash makes three words of --flag=value.
  if [[ $current == "=" ]]; then current=; fi
${walk(outline, body)}
  COMPREPLY=($(compgen -W "$offered" -- "$current"))
}
complete -F _slipway slipway`;
}

export function zsh(outline: Outline): string {
  const body = ({ words, files }: Offer): string => {
    const described = words.map(({ word, description }) =>
      quote(description ? `${word}:${description}` : word),
    );
    return files ? '_files' : words.length > 0 ? `offered=(${described.join(' ')})` : '';
  };
  return `#compdef slipway
_slipway() {
  local -a typed offered
  typed=("\${(@)words[2,CURRENT-1]}")
  local current=$words[CURRENT]
${walk(outline, body)}
  (( $#offered )) && _describe slipway offered
}
# Autoloaded from fpath, or sourced.
if [[ $funcstack[1] == _slipway ]]; then _slipway "$@"; else compdef _slipway slipway; fi`;
}

export function fish(outline: Outline): string {
  const body = ({ words, files }: Offer): string => {
    const pairs = words.flatMap(({ word, description }) => [quote(word), quote(description)]);
    return files
      ? '__fish_complete_path $current'
      : words.length > 0
        ? `printf '%s\\t%s\\n' ${pairs.join(' ')}`
        : '';
  };
  return `function __slipway_offers
  set -l at slipway
  set -l flag
  set -l current (commandline -ct)
  for word in (commandline -opc)[2..-1]
    if test -n "$flag"
      set flag
      continue
    end
    switch "$at $word"
      case ${keysOf(outline.commands).join(' ')}
        set at "$at $word"
      case ${keysOf(outline.values).join(' ')}
        set flag $word
    end
  end
  if test -n "$flag"
    set at "$at $flag"
  else if string match -q -- '-*' "$current"
    set at "$at -"
  end
  switch $at
${branches(outline, body)
  .map(([keys, text]) => `    case ${keys.join(' ')}\n      ${text}`)
  .join('\n')}
  end
end
complete -c slipway -f -a '(__slipway_offers)'`;
}
