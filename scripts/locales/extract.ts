import { globSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { allAdvice, ERRORS } from '../../core/errors.ts';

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

/** The texts that a file of the window gives to `t` and `tn`. */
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
      if (name === 't') return { text: literal(0), file };
      return name === 'tn' ? { text: literal(1), plural: literal(2), file } : [];
    });
}

/** Every text that the window translates. */
export function allMessages(): Message[] {
  const inWindow = globSync('renderer/**/*.{ts,tsx}').flatMap((path) =>
    messagesIn(path.replaceAll('\\', '/'), readFileSync(path, 'utf8')),
  );
  const inErrors = [
    ...Object.values(ERRORS).map(({ title }) => title),
    ...allAdvice().map(({ remedy }) => remedy),
  ];
  return [...inWindow, ...inErrors.map((text) => ({ text, file: 'core/errors.ts' }))];
}
