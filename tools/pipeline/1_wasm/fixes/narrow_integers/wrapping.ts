// asc keeps an 8-bit or 16-bit value in a 32-bit register, and clears the upper bits ("wraps" it) only
// where it believes that they may be set. This fixes the cases where that belief is wrong, and
// compound shifts. No upstream report of these was found.
import * as as from "assemblyscript";
import type { CompilerChange } from "../../base_compiler.js";

const { BinaryOp, Type, UnaryOp } = as;

export const isNarrow = (type: as.Type): boolean =>
  type.isShortIntegerValue && !type.isBooleanValue;

export const fixNarrowWrapping: CompilerChange = (Base) =>
  class extends Base {
    private get currentSource(): as.Source {
      return this.currentFlow.sourceFunction.file.source;
    }

    /**
     * asc misjudges `u8(x << 24)`, `u8(x & -4)`, a local after a loop that was left early, and more.
     * So the user's values are always wrapped, and gcc removes the wraps that are not needed.
     */
    override ensureSmallIntegerWrap(value: as.ExpressionRef, type: as.Type): as.ExpressionRef {
      const { module, currentFlow: flow } = this;
      const isConstant = as.getExpressionId(value) === as.ExpressionId.Const;
      if (!type.isShortIntegerValue || isConstant || !this.isUserCode(this.currentSource))
        return super.ensureSmallIntegerWrap(value, type);
      if (type.isBooleanValue) {
        // asc finds null checks by the shape of a condition, so booleans are wrapped only if need be.
        flow.localFlags.forEach((_, index) => flow.unsetLocalFlag(index, as.LocalFlags.Wrapped));
        return super.ensureSmallIntegerWrap(value, type);
      }
      return type.isSignedIntegerValue
        ? module.unary(type.size === 8 ? UnaryOp.Extend8I32 : UnaryOp.Extend16I32, value)
        : module.binary(BinaryOp.AndI32, value, module.i32(2 ** type.size - 1));
    }

    /** asc takes a function's result to be wrapped if that of its last `return` is. */
    override compileFunction(instance: as.Function, force?: boolean): boolean {
      const compiled = super.compileFunction(instance, force);
      if (this.isUserCode(instance.declaration)) instance.flow.unset(as.FlowFlags.ReturnsWrapped);
      return compiled;
    }

    /** asc takes the count modulo the width of the type, so `byte <<= 8` does nothing. */
    private asI32(
      value: as.ExpressionRef,
      count: as.ExpressionRef,
      type: as.Type,
    ): [as.ExpressionRef, as.ExpressionRef, as.Type] {
      return isNarrow(type) && this.isOwnCode(this.currentSource)
        ? [this.ensureSmallIntegerWrap(value, type), count, Type.i32]
        : [value, count, type];
    }

    override makeShl(...args: Parameters<as.Compiler["makeShl"]>): as.ExpressionRef {
      return super.makeShl(...this.asI32(...args));
    }

    override makeShr(...args: Parameters<as.Compiler["makeShr"]>): as.ExpressionRef {
      return super.makeShr(...this.asI32(...args));
    }

    override makeShru(...args: Parameters<as.Compiler["makeShru"]>): as.ExpressionRef {
      return super.makeShru(...this.asI32(...args));
    }
  };
