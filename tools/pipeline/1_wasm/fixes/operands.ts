// Fixes the places where asc gives an operand the wrong type, or lets the collector free it too early.
// No upstream report of these was found.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";
import {
  COMPARISON_OPERATORS,
  EQUALITY_OPERATORS,
  LOGICAL_OPERATORS,
  hasOperator,
  nodesUnder,
  withoutParentheses,
} from "../syntax_tree.js";

const { NodeKind: Kind } = as;
/** asc compiles the operands of these nodes with the type that is expected of the node itself. */
const PASS_TYPE_DOWN = [
  Kind.Parenthesized,
  Kind.Binary,
  Kind.UnaryPrefix,
  Kind.Ternary,
  Kind.Comma,
];

const isLogical = (node: as.Node): boolean => hasOperator(node, LOGICAL_OPERATORS);

/** True for an operator that uses the values of its operands, and not only their truth. */
function usesOperandValues(node: as.Expression): boolean {
  if (node instanceof as.UnaryPrefixExpression) return node.operator !== as.Token.Exclamation;
  return node instanceof as.BinaryExpression && !isLogical(node);
}

/**
 * True if asc would make booleans of operands that are numbers. In a condition, it compiles
 * `1 + 1 > 1` as `true + true > true`, and `(count || 5) - 3` as `true - 3`.
 */
function makesOperandsBoolean(node: as.Expression, expected: as.Type): boolean {
  if (expected !== as.Type.bool || !usesOperandValues(node)) return false;
  return (
    hasOperator(node, COMPARISON_OPERATORS) ||
    [...nodesUnder(node, ({ kind }) => PASS_TYPE_DOWN.includes(kind))].some(isLogical)
  );
}

export const fixOperands: CompilerChange = (Base) =>
  class extends Base {
    override compileExpression(
      node: as.Expression,
      type: as.Type,
      constraints?: number,
    ): as.ExpressionRef {
      if (!this.isUserCode(node)) return super.compileExpression(node, type, constraints);
      const steps: as.ExpressionRef[] = [];
      node = this.keepLeftSideAlive(withoutParentheses(node), steps);
      if (makesOperandsBoolean(node, type)) {
        const value = super.compileExpression(node, as.Type.auto);
        node = as.Node.createCompiledExpression(value, this.currentType, node.range);
      }
      return this.sequence(steps, super.compileExpression(node, type, constraints));
    }

    /**
     * In `make() == make()` nothing refers to the first object while the second is allocated. The
     * collector may free it and give its address to the second, which then compares equal.
     */
    private keepLeftSideAlive(node: as.Expression, steps: as.ExpressionRef[]): as.Expression {
      if (!(node instanceof as.BinaryExpression) || !hasOperator(node, EQUALITY_OPERATORS))
        return node;
      if (node.left instanceof as.IdentifierExpression || this.isPure(node.right)) return node;
      const type = this.typeOf(node.left);
      if (!type?.isManaged || type.lookupOverload(as.OperatorKind.Eq, this.program)) return node;
      const left = this.evaluateOnce(node.left, undefined, steps);
      return as.Node.createBinaryExpression(node.operator, left, node.right, node.range);
    }
  };
