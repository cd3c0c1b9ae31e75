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
      if (name === 't' || name === 'msg') return { text: literal(0), file };
      return name === 'tn' || name === 'msgn' ? { text: literal(1), plural: literal(2), file } : [];
    });
}

/** Fixed texts that the station sends, which the window gives to `translated`. */
const SENT: Record<string, readonly string[]> = {
  'core/errors.ts': [
    ...Object.values(ERRORS).map(({ title }) => title),
    ...allAdvice().map((advice) => remedyIn(advice).key),
  ],
};

const CHECKS = [
  'core/ota/{checks,payload-checks,preflight,preview}.ts',
  'core/install/checks.ts',
  'core/reports/{doctor,ledger-checks}.ts',
];

/** The texts that an expression can give. A template must begin with words of its own, and name each value plainly. */
function textsOf(node: ts.Expression): string[] {
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].flatMap(textsOf);
  if (ts.isStringLiteralLike(node)) return [node.text];
  if (!ts.isTemplateExpression(node)) return [];
  const { head, templateSpans: spans } = node;
  if (!head.text || !spans.every(({ expression }) => ts.isIdentifier(expression))) return [];
  return [
    head.text + spans.map(({ expression, literal }) => `{${expression.getText()}}${literal.text}`).join(''),
  ];
}

/** The name and the details of each check in a file. Only a whole sentence may hold values. */
export function checksIn(file: string, source: string): Message[] {
  return nodesOf(file, source)
    .filter((node) => ts.isVariableDeclaration(node) || ts.isPropertyAssignment(node))
    .flatMap(({ name, initializer }) =>
      ['name', 'detail'].includes(name.getText()) && initializer ? textsOf(initializer) : [],
    )
    .filter((text) => text.endsWith('.') || !text.includes('{'))
    .map((text) => ({ text, file }));
}

/** Every text that the window translates. */
export function allMessages(): Message[] {
  const from = (files: string | string[], find: typeof messagesIn): Message[] =>
    globSync(files).flatMap((path) => find(path.replaceAll('\\', '/'), readFileSync(path, 'utf8')));
  return [
    ...from('{core,service,electron,renderer}/**/*.{ts,tsx}', messagesIn),
    ...from(CHECKS, checksIn),
    ...Object.entries(SENT).flatMap(([file, texts]) => texts.map((text) => ({ text, file }))),
  ];
}
