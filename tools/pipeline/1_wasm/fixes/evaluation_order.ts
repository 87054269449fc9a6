// Fixes the places where asc evaluates an expression twice, or not at all.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";
import { operatorAppliedBy, withoutParentheses } from "../syntax_tree.js";

const { Node, Token } = as;

/** An expression that reads and then writes its target, such as `a += 1` or `a++`. */
interface Update {
  target: as.Expression;
  withTarget(target: as.Expression): as.Expression;
}

function asUpdate(node: as.Expression): Update | undefined {
  const { range } = node;
  if (node instanceof as.BinaryExpression && operatorAppliedBy(node.operator))
    return {
      target: node.left,
      withTarget: (target) => Node.createBinaryExpression(node.operator, target, node.right, range),
    };
  if (!(node instanceof as.UnaryExpression)) return undefined;
  if (node.operator !== Token.Plus_Plus && node.operator !== Token.Minus_Minus) return undefined;
  const create =
    node instanceof as.UnaryPrefixExpression
      ? Node.createUnaryPrefixExpression
      : Node.createUnaryPostfixExpression;
  return { target: node.operand, withTarget: (target) => create(node.operator, target, range) };
}

export const fixEvaluationOrder: CompilerChange = (Base) =>
  class extends Base {
    /**
     * asc compiles the target of `+=` and `++` once to read it and again to write it, so `a[i++] += 1`
     * increments `i` twice. Upstream: https://github.com/AssemblyScript/assemblyscript/issues/2730
     */
    override compileExpression(
      node: as.Expression,
      type: as.Type,
      constraints?: number,
    ): as.ExpressionRef {
      const update = this.isUserCode(node) && asUpdate(withoutParentheses(node));
      if (!update) return super.compileExpression(node, type, constraints);
      const target = withoutParentheses(update.target);
      const steps: as.ExpressionRef[] = [];
      if (target instanceof as.PropertyAccessExpression && !this.isPure(target.expression)) {
        const owner = this.evaluateOnce(target.expression, undefined, steps);
        node = update.withTarget(
          Node.createPropertyAccessExpression(owner, target.property, target.range),
        );
      } else if (target instanceof as.ElementAccessExpression && !this.isPure(target)) {
        const list = this.evaluateOnce(target.expression, undefined, steps);
        const getter = this.currentType.lookupOverload(as.OperatorKind.IndexedGet, this.program);
        const indexType = getter?.signature.parameterTypes[0];
        const index = this.evaluateOnce(target.elementExpression, indexType, steps);
        node = update.withTarget(Node.createElementAccessExpression(list, index, target.range));
      }
      return this.sequence(steps, super.compileExpression(node, type, constraints));
    }

    /** asc drops the left side of `&&` or `||` if it knows its value, even if that side is `(x = 1)`. */
    override evaluateCondition(condition: as.ExpressionRef): as.ConditionKind {
      const kind = super.evaluateCondition(condition);
      const mayBeDropped =
        kind === as.ConditionKind.Unknown ||
        this.module.runExpression(condition, as.ExpressionRunnerFlags.PreserveSideeffects);
      return mayBeDropped ? kind : as.ConditionKind.Unknown;
    }
  };
