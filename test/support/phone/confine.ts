const DEVICE = /^(if=)?\/dev\/(null|zero|urandom)$/;
const KEYWORD = /^(if|then|elif|else|while|until|do|[!{])$/;
/** Builtins that would get past the checks in userland.sh, and its own names. */
const FORBIDDEN = /^(\.|eval|source|command|builtin|chdir|kill|trap|unset|unalias|alias|export|hash|_.*)$/;

/**
 * Rewrites a phone's command for this computer's `sh`: each absolute path moves under `root`, and the
 * target of each redirection is checked as it is opened. Throws on what it cannot vouch for.
 */
export function confine(command: string, root: string) {
  let at = 0;

  function take(pattern: RegExp) {
    pattern.lastIndex = at;
    const text = pattern.exec(command)?.[0] ?? '';
    at += text.length;
    return text;
  }

  function refuse(what: string): never {
    throw new Error(`The simulated shell does not allow ${what} in: ${command}`);
  }

  /** Up to the end, or to the bracket that closes a `$(`. */
  function commands() {
    let [text, depth, atStart] = ['', 0, true];
    while (at < command.length && !(command[at] === ')' && depth === 0)) {
      const skipped = take(/[ \t]+|\d?[<>]&[\d-]/y);
      const redirection = skipped ? '' : take(/\d?(>>|[<>])[ \t]*/y);
      const operator = skipped || redirection ? '' : take(/[\n;&|()]/y);
      text += skipped + redirection + operator;
      if (redirection) text += target(redirection.includes('>') ? '_to' : '_from');
      else if (operator)
        [depth, atStart] = [depth + Number(operator === '(') - Number(operator === ')'), true];
      else if (!skipped) {
        const next = word();
        const assigns = /^\w+=/.test(next);
        if (/^(PATH|IFS|_\w*)=/.test(next)) refuse(next);
        if (atStart && !assigns && (FORBIDDEN.test(next) || next.includes('/'))) refuse(`running ${next}`);
        if (atStart && !assigns && /[$'"\\]/.test(next)) text += '_computed ';
        atStart &&= assigns || KEYWORD.test(next) || next === 'exec';
        text += next;
      }
    }
    return text;
  }

  function target(check: string) {
    const path = word();
    return DEVICE.test(path) ? path : `"$(${check} ${path})"`;
  }

  function word() {
    let text = '';
    for (;;) {
      const part = take(/[^\s;&|()<>'"\\$`]+|'[^']*'|\\[^]/y) || quoted() || expansion();
      if (!part) break;
      text += part;
    }
    if (!text) refuse(`"${command.slice(at, at + 10)}"`);
    return DEVICE.test(text) ? text : text.replace(/^(\w+=)?['"]?(?=\/)/, (start) => start + root);
  }

  function quoted() {
    let text = take(/"/y);
    while (text && command[at] !== '"')
      text += take(/[^"\\$`]+|\\[^]/y) || expansion() || refuse('that quote');
    return text && text + take(/"/y);
  }

  function expansion(): string {
    if (take(/\$\(/y)) return `$(${commands()}${take(/\)/y)}`;
    return take(/\$\{[^}$`]*\}|\$(?!\{)/y);
  }

  const confined = commands();
  return at < command.length ? refuse('an unmatched bracket') : confined;
}
