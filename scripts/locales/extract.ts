import { globSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { allAdvice, ERRORS, remedyIn } from '../../core/errors.ts';

export interface Message {
  readonly text: string;
  readonly plural?: string;
  /** Where it is used, for the translator. */
  readonly file: string;
}

function nodesOf(file: string, source: string): ts.Node[] {
  const nodes: ts.Node[] = [];
  const visit = (node: ts.Node): void => {
    nodes.push(node);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, source, ts.ScriptTarget.Latest, true));
  return nodes;
}

/** The texts that a file gives to `msg`, `msgn`, `t` and `tn`. */
export function messagesIn(file: string, source: string): Message[] {
  return nodesOf(file, source)
    .filter(ts.isCallExpression)
    .flatMap((call) => {
      const literal = (at: number): string => {
        const argument = call.arguments[at];
        if (argument && ts.isStringLiteralLike(argument)) return argument.text;
        throw new Error(`${file}: ${call.getText()} cannot be translated. Give it a literal text.`);
      };
      const name = call.expression.getText();
      if (name === 't' || name === 'msg') return { text: literal(0), file };
      return name === 'tn' || name === 'msgn' ? { text: literal(1), plural: literal(2), file } : [];
    });
}

/** The catalogue's texts are keys as they stand. */
const CATALOGUE = [
  ...Object.values(ERRORS).map(({ title }) => title),
  ...allAdvice().map((advice) => remedyIn(advice).key),
];

/** Every text that is translated. */
export function allMessages(): Message[] {
  const inSource = globSync('{core,service,electron,renderer}/**/*.{ts,tsx}').flatMap((path) =>
    messagesIn(path.replaceAll('\\', '/'), readFileSync(path, 'utf8')),
  );
  return [...inSource, ...CATALOGUE.map((text) => ({ text, file: 'core/errors.ts' }))];
}

/** The window has no flags, commands or routes, so a text that names one is no help there. */
export function isForTerminal({ text }: Message): boolean {
  return /(^|[\s(`])--[a-z]|`slipway|SLIPWAY_|\/api\//.test(text);
}
