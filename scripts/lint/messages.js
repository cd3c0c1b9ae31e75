// An ESLint rule: where a message may stand, a plain string would reach the window in English.
import ts from 'typescript';

/** These turn a text into a message or a string on purpose. */
const CONVERSIONS = ['english', 'toMessage'];

const partsOf = (type) => (type?.isUnion() ? type.types : type ? [type] : []);
const isString = ({ flags }) => (flags & ts.TypeFlags.StringLike) !== 0;
const isNumber = ({ flags }) => (flags & ts.TypeFlags.NumberLike) !== 0;
const isMessage = (type) => type.getSymbol()?.name === 'Message';

/** A literal of several words, which is prose and no name or path. */
function isProse(node) {
  const text =
    node.type === 'TemplateLiteral' ? node.quasis.map(({ value }) => value.raw).join('0') : node.value;
  return typeof text === 'string' && /[a-z]{2},? [a-z]/i.test(text);
}

export const messages = {
  meta: { messages: { plain: 'This stays English in every language. See "Messages" in CONTRIBUTING.md.' } },
  create(context) {
    const { program, esTreeNodeToTSNodeMap } = context.sourceCode.parserServices;
    const checker = program.getTypeChecker();
    const expectedAt = (node) => partsOf(checker.getContextualType(esTreeNodeToTSNodeMap.get(node)));

    /** Such as `detail` in a check, which has `detailMsg` beside it. */
    function isWordedField({ parent }) {
      if (parent.type !== 'Property' || parent.parent.type !== 'ObjectExpression') return false;
      const beside = `${parent.key.name}Msg`;
      if (parent.parent.properties.some(({ key }) => key?.name === beside)) return false;
      return expectedAt(parent.parent).some((type) => type.getProperty(beside));
    }

    function check(node) {
      if (node.parent.type === 'Property' && node.parent.value !== node) return;
      if (CONVERSIONS.includes(node.parent.callee?.name)) return;
      const expected = expectedAt(node);
      if (!expected.some(isMessage)) {
        if (isProse(node) && isWordedField(node)) context.report({ node, messageId: 'plain' });
        return;
      }
      const given = partsOf(checker.getTypeAtLocation(esTreeNodeToTSNodeMap.get(node)));
      const isOnlyString =
        given.some((type) => isString(type) && type.value !== '') && !given.some(isMessage);
      // A `Value` may be any string that is a name or a path. A `Text` is a string only in older records.
      const isPlain = expected.some(isNumber) || node.type === 'Literal' ? isProse(node) : isOnlyString;
      if (isPlain) context.report({ node, messageId: 'plain' });
    }

    return { 'Literal, TemplateLiteral, Identifier, MemberExpression, CallExpression': check };
  },
};
