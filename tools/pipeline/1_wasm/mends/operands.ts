// Mends asc where an operand gets the wrong type, or is freed. No report of these was found upstream.
import * as as from "assemblyscript";
import { nodesUnder, unbracketed } from "../nodes.js";
import { OrderMended } from "./order.js";

const { NodeKind: Kind, Token } = as;
/** What passes the type that is wanted of it on to its parts. */
const PASSES_ON = [Kind.Parenthesized, Kind.Binary, Kind.UnaryPrefix, Kind.Ternary, Kind.Comma];

const passesOn = ({ kind }: as.Node): boolean => PASSES_ON.includes(kind);

const isLogical = (node: as.Node): boolean =>
  node instanceof as.BinaryExpression &&
  (node.operator === Token.Ampersand_Ampersand || node.operator === Token.Bar_Bar);

function needsValues(node: as.Expression): boolean {
  if (node instanceof as.UnaryPrefixExpression) return node.operator !== Token.Exclamation;
  return node instanceof as.BinaryExpression && !isLogical(node);
}

const EQUALITIES = [
  Token.Equals_Equals,
  Token.Equals_Equals_Equals,
  Token.Exclamation_Equals,
  Token.Exclamation_Equals_Equals,
];

export class OperandsMended extends OrderMended {
  override compileExpression(
    node: as.Expression,
    type: as.Type,
    constraints = 0,
  ): as.ExpressionRef {
    if (!this.isUsers(node)) return super.compileExpression(node, type, constraints);
    const steps: as.ExpressionRef[] = [];
    node = this.keepingLeftSide(unbracketed(node), steps);
    // In a condition, `(count || 5) > 3` compares true with 3: the wish for a boolean goes too deep.
    if (
      type === as.Type.bool &&
      needsValues(node) &&
      [...nodesUnder(node, passesOn)].some(isLogical)
    ) {
      const value = super.compileExpression(node, as.Type.auto);
      node = as.Node.createCompiledExpression(value, this.currentType, node.range);
    }
    return this.after(steps, super.compileExpression(node, type, constraints));
  }

  /** Nothing holds the left side of `make() == make()`, so the right may be given its place. */
  private keepingLeftSide(node: as.Expression, steps: as.ExpressionRef[]): as.Expression {
    if (!(node instanceof as.BinaryExpression) || !EQUALITIES.includes(node.operator)) return node;
    if (node.left instanceof as.IdentifierExpression || this.isInert(node.right)) return node;
    const type = this.typeOf(node.left);
    if (!type?.isManaged || type.lookupOverload(as.OperatorKind.Eq, this.program)) return node;
    return as.Node.createBinaryExpression(
      node.operator,
      this.once(node.left, undefined, steps),
      node.right,
      node.range,
    );
  }
}
