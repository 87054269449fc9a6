// Fixes the places where asc calls the wrong function. No upstream report of these was found.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";

const { Node } = as;

/** asc skips a subclass's override whenever the node that it was given for errors looks like `super.x`. */
const notOnSuper = (node: as.Expression): as.Expression =>
  node.isAccessOnSuper ? Node.createParenthesizedExpression(node, node.range) : node;

export const fixCalls: CompilerChange = (Base) =>
  class extends Base {
    /**
     * If the arguments are plain variables, asc reads them before it evaluates the callee, so
     * `handlers[i++](i)` passes the old `i`. Storing the callee in a local first gives the right order.
     */
    override makeCallIndirect(
      ...[signature, callee, call, ...rest]: Parameters<as.Compiler["makeCallIndirect"]>
    ): as.ExpressionRef {
      if (!this.isUserCode(call) || this.module.isTrivialExpression(callee))
        return super.makeCallIndirect(signature, callee, call, ...rest);
      const { index, type } = this.currentFlow.getTempLocal(this.options.usizeType);
      return this.sequence(
        [this.module.local_set(index, callee, true)],
        super.makeCallIndirect(
          signature,
          this.module.local_get(index, type.toRef()),
          call,
          ...rest,
        ),
      );
    }

    /**
     * asc looks for `super` in the assigned value instead of in the target. So `super.size = 1` calls
     * the overriding setter, and `this.size = super.size` skips it.
     */
    override makeAssignment(
      ...[target, value, type, valueNode, owner, ...rest]: Parameters<as.Compiler["makeAssignment"]>
    ): as.ExpressionRef {
      const { range } = valueNode;
      const node =
        owner?.kind === as.NodeKind.Super
          ? Node.createPropertyAccessExpression(
              owner,
              Node.createIdentifierExpression(target.name, range, false),
              range,
            )
          : notOnSuper(valueNode);
      return super.makeAssignment(target, value, type, node, owner, ...rest);
    }

    /** In `${super.shape}`, asc skips the override of the shape's `toString`. */
    override makeToString(value: as.ExpressionRef, type: as.Type, node: as.Node): as.ExpressionRef {
      return super.makeToString(value, type, notOnSuper(node));
    }
  };
