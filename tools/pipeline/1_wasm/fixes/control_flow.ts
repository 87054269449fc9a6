// Fixes the places where asc takes reachable code to be unreachable, and drops it.
// No upstream report of these was found.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";

const { NodeKind: Kind } = as;
const LOOPS = [Kind.For, Kind.While, Kind.Do];

export const fixControlFlow: CompilerChange = (Base) =>
  class extends Base {
    /** The loops and switches that enclose the statement being compiled, the innermost last. */
    private readonly breakTargets: { hasBreak: boolean }[] = [];

    override compileStatement(statement: as.Statement): as.ExpressionRef {
      if (!this.isUserCode(statement)) return super.compileStatement(statement);
      const innermost = this.breakTargets.at(-1);
      if (statement.kind === Kind.Break && innermost) innermost.hasBreak = true;
      const isLoop = LOOPS.includes(statement.kind);
      if (!isLoop && statement.kind !== Kind.Switch) return super.compileStatement(statement);

      const outer = this.currentFlow;
      // asc matches a `break` to its loop by label, and treats two missing labels as equal. Without
      // this label, the `break` of an outermost `for (;;)` would also skip the code after the loop.
      const inner = (this.currentFlow = outer.fork(isLoop));
      if (isLoop) inner.breakLabel = inner.continueLabel = "no label";
      this.breakTargets.push({ hasBreak: false });
      const compiled = super.compileStatement(statement);
      // asc overlooks an `if (...) break` in a case that ends with `return`, and drops the code after the switch.
      if (this.breakTargets.pop()?.hasBreak) inner.unset(as.FlowFlags.Terminates);
      outer.inherit(inner);
      this.currentFlow = outer;
      return compiled;
    }
  };
