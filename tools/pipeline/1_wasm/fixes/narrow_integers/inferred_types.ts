// Tells a narrow type that the user wrote from one that asc inferred. Wrapping to a declared type is
// intended. Wrapping to an inferred one, as in `[a + b]` or `max(a + b, c)`, gets a warning.
import * as as from "assemblyscript";
import { operatorAppliedBy, withoutParentheses } from "../../syntax_tree.js";
import { isNarrow } from "./wrapping.js";

const { Token } = as;

/** True for `<u8>x`, `x as u8` and `u8(x)`. */
function isCast(node: as.Expression): boolean {
  node = withoutParentheses(node);
  if (node instanceof as.CallExpression)
    return /^[iu](8|16)$/.test(node.expression.range.toString());
  return node instanceof as.AssertionExpression && node.toType !== null;
}

export class InferredTypes {
  private readonly expressions = new WeakSet<as.Node>();
  private readonly variables = new WeakSet<as.Element>();

  constructor(private readonly elementOf: (node: as.Expression) => as.Element | null) {}

  /** True if the type that asc expects of this expression is not one that the user declared. */
  has(node: as.Expression): boolean {
    return this.expressions.has(node);
  }

  /** Call this before compiling `node`. */
  noteOperands(node: as.Expression, expected: as.Type): void {
    for (const operand of this.inferredOperandsOf(node, expected))
      this.expressions.add(withoutParentheses(operand));
  }

  private inferredOperandsOf(node: as.Expression, expected: as.Type): as.Expression[] {
    if (node instanceof as.ArrayLiteralExpression)
      return expected.getClass()?.isArrayLike && !this.has(node) ? [] : node.elementExpressions;
    if (node instanceof as.ElementAccessExpression || node instanceof as.PropertyAccessExpression)
      return [node.expression];
    if (node instanceof as.CallExpression) {
      const infersTypes =
        !node.typeArguments &&
        node.args.length > 0 &&
        this.elementOf(node.expression)?.is(as.CommonFlags.Generic);
      return [
        ...this.inferredOperandsOf(node.expression, expected),
        ...(infersTypes ? node.args : []),
      ];
    }
    // Wrapping a divisor changes the low bits of the result too.
    const divides =
      node instanceof as.BinaryExpression &&
      [Token.Slash_Equals, Token.Percent_Equals].includes(node.operator);
    return divides ? [node.right] : [];
  }

  /** Call this after compiling the statement. */
  noteVariables({ declarations }: as.VariableStatement): void {
    for (const { name, type, initializer } of declarations) {
      const variable = !type && initializer && !isCast(initializer) && this.elementOf(name);
      if (variable instanceof as.Local && isNarrow(variable.type)) this.variables.add(variable);
    }
  }

  /** If `node` assigns a local whose narrow type was inferred: that local, and the expression for its new value. */
  valueAssignedToNarrowVariable(
    node: as.Expression,
  ): { variable: as.Local; value: as.Expression } | undefined {
    if (!(node instanceof as.BinaryExpression) || node.left.kind !== as.NodeKind.Identifier)
      return undefined;
    const { operator, left, right, range } = node;
    const applied = operatorAppliedBy(operator);
    const variable = (applied || operator === Token.Equals) && this.elementOf(left);
    if (!(variable instanceof as.Local) || !this.variables.has(variable)) return undefined;
    const value = applied ? as.Node.createBinaryExpression(applied, left, right, range) : right;
    return { variable, value };
  }
}
