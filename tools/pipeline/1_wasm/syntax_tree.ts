// Helpers for reading and building nodes of asc's syntax tree.
import * as as from "assemblyscript";

const { Node, Token } = as;

const COMPOUND_ASSIGNMENTS = new Map([
  [Token.Plus_Equals, Token.Plus],
  [Token.Minus_Equals, Token.Minus],
  [Token.Asterisk_Equals, Token.Asterisk],
  [Token.Asterisk_Asterisk_Equals, Token.Asterisk_Asterisk],
  [Token.Slash_Equals, Token.Slash],
  [Token.Percent_Equals, Token.Percent],
  [Token.Ampersand_Equals, Token.Ampersand],
  [Token.Bar_Equals, Token.Bar],
  [Token.Caret_Equals, Token.Caret],
  [Token.LessThan_LessThan_Equals, Token.LessThan_LessThan],
  [Token.GreaterThan_GreaterThan_Equals, Token.GreaterThan_GreaterThan],
  [Token.GreaterThan_GreaterThan_GreaterThan_Equals, Token.GreaterThan_GreaterThan_GreaterThan],
]);

/** The operator that a compound assignment applies, such as `+` for `+=`. Undefined for other tokens. */
export const operatorAppliedBy = (token: as.Token): as.Token | undefined =>
  COMPOUND_ASSIGNMENTS.get(token);

export const ARITHMETIC_OPERATORS = [
  Token.Plus,
  Token.Minus,
  Token.Asterisk,
  Token.Asterisk_Asterisk,
  Token.Slash,
  Token.Percent,
];
export const BITWISE_OPERATORS = [Token.Ampersand, Token.Bar, Token.Caret];
export const SHIFT_OPERATORS = [
  Token.LessThan_LessThan,
  Token.GreaterThan_GreaterThan,
  Token.GreaterThan_GreaterThan_GreaterThan,
];
export const LOGICAL_OPERATORS = [Token.Ampersand_Ampersand, Token.Bar_Bar];
export const EQUALITY_OPERATORS = [
  Token.Equals_Equals,
  Token.Equals_Equals_Equals,
  Token.Exclamation_Equals,
  Token.Exclamation_Equals_Equals,
];
export const COMPARISON_OPERATORS = [
  ...EQUALITY_OPERATORS,
  Token.LessThan,
  Token.LessThan_Equals,
  Token.GreaterThan,
  Token.GreaterThan_Equals,
];

/** True if the node is a binary expression with one of these operators. */
export const hasOperator = (node: as.Node, operators: as.Token[]): boolean =>
  node instanceof as.BinaryExpression && operators.includes(node.operator);

/**
 * Yields every node below `root`, skipping the subtrees that `enter` rejects. It does not recurse,
 * because a source file may be nested deeply enough to overflow the stack.
 */
export function* nodesUnder(
  root: as.Node,
  enter: (node: as.Node) => boolean = () => true,
): Generator<as.Node> {
  for (const pending = [root]; pending.length > 0;) {
    for (const child of Object.values(pending.pop() ?? {}).flat()) {
      if (!(child instanceof as.Node) || !enter(child)) continue;
      pending.push(child);
      yield child;
    }
  }
}

export function withoutParentheses(node: as.Expression): as.Expression {
  while (node instanceof as.ParenthesizedExpression) node = node.expression;
  return node;
}

export const namedType = (name: string, range: as.Range): as.TypeNode =>
  Node.createNamedType(Node.createSimpleTypeName(name, range), null, false, range);

/** Builds `<type>node`, for a number type. */
export const cast = (node: as.Expression, type: as.Type): as.Expression =>
  Node.createAssertionExpression(
    as.AssertionKind.Prefix,
    node,
    namedType(type.toString(false), node.range),
    node.range,
  );

/** The value of an integer literal, which may have a minus sign. Undefined for any other node. */
export function integerValueOf(node: as.Expression): bigint | undefined {
  node = withoutParentheses(node);
  const isNegated = node instanceof as.UnaryPrefixExpression && node.operator === Token.Minus;
  const literal = isNegated ? (node as as.UnaryPrefixExpression).operand : node;
  if (!(literal instanceof as.IntegerLiteralExpression)) return undefined;
  const magnitude = BigInt(i64_to_string(literal.value, true));
  return isNegated ? -magnitude : magnitude;
}

/** The operands whose values make up the value of an operator expression. A ternary's condition is not one. */
export function operandsOf(node: as.Expression): as.Expression[] {
  if (node instanceof as.BinaryExpression) return [node.left, node.right];
  if (node instanceof as.TernaryExpression) return [node.ifThen, node.ifElse];
  if (node instanceof as.UnaryPrefixExpression) return [node.operand];
  if (node instanceof as.CommaExpression) return node.expressions.slice(-1);
  return [];
}

/** A copy of an operator expression with other operands, given in the order of `operandsOf`. */
export function withOperands(node: as.Expression, operands: as.Expression[]): as.Expression {
  const [first = node, second = node] = operands;
  const { range } = node;
  if (node instanceof as.BinaryExpression)
    return Node.createBinaryExpression(node.operator, first, second, range);
  if (node instanceof as.TernaryExpression)
    return Node.createTernaryExpression(node.condition, first, second, range);
  if (node instanceof as.UnaryPrefixExpression)
    return Node.createUnaryPrefixExpression(node.operator, first, range);
  if (node instanceof as.CommaExpression)
    return Node.createCommaExpression(node.expressions.with(-1, first), range);
  return node;
}
