// Mends asc where it misjudges which way control can go. No report of these was found upstream.
import * as as from "assemblyscript";
import { OperandsMended } from "./operands.js";

const { NodeKind: Kind } = as;
const LOOPS = [Kind.For, Kind.While, Kind.Do];

export class FlowMended extends OperandsMended {
  /** The loops and switches around the statement being compiled. */
  private readonly around: { isLoop: boolean; hasBreak: boolean }[] = [];

  override compileStatement(statement: as.Statement): as.ExpressionRef {
    const { around } = this;
    const [isLoop, innermost] = [LOOPS.includes(statement.kind), around.at(-1)];
    if (!this.isUsers(statement)) return super.compileStatement(statement);
    if (statement.kind === Kind.Break && innermost) innermost.hasBreak = true;
    if (!isLoop && statement.kind !== Kind.Switch) return super.compileStatement(statement);

    const outer = this.currentFlow;
    // asc tells a loop's jumps from others by their labels, and takes two missing labels for the
    // same one. So the `break` of an outermost `for (;;)` would also skip what follows the loop.
    const inner = (this.currentFlow = outer.fork(isLoop));
    if (isLoop) inner.breakLabel = inner.continueLabel = "no label";
    around.push({ isLoop, hasBreak: false });
    const compiled = super.compileStatement(statement);
    // It also forgets an `if (...) break` in a case that ends with `return`, and drops what follows.
    if (around.pop()?.hasBreak) inner.unset(as.FlowFlags.Terminates);
    outer.inherit(inner);
    this.currentFlow = outer;
    return compiled;
  }

  /**
   * A u8 or a u16 is cut to size only when it is used, unless asc believes that it has been. It
   * believes so of a local after a loop that was left early, and of a result if the last `return` is.
   */
  override ensureSmallIntegerWrap(value: as.ExpressionRef, type: as.Type): as.ExpressionRef {
    const flow = this.currentFlow;
    if (type.isShortIntegerValue && this.isUsers(flow.sourceFunction.declaration))
      flow.localFlags.forEach((_, index) => flow.unsetLocalFlag(index, as.LocalFlags.Wrapped));
    return super.ensureSmallIntegerWrap(value, type);
  }

  override compileFunction(instance: as.Function, force?: boolean): boolean {
    const compiled = super.compileFunction(instance, force);
    if (this.isUsers(instance.declaration)) instance.flow.unset(as.FlowFlags.ReturnsWrapped);
    return compiled;
  }
}
