// Keeps backtraces and error messages pointing at the user's own lines.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";

export const keepBacktracesExact: CompilerChange = (Base) =>
  class extends Base {
    override compileStatement(statement: as.Statement): as.ExpressionRef {
      return this.at(statement, () => super.compileStatement(statement));
    }

    /** An error inside a library function is reported at the user's call of it. */
    override compileExpression(
      node: as.Expression,
      type: as.Type,
      constraints?: number,
    ): as.ExpressionRef {
      return node instanceof as.CallExpression || node instanceof as.NewExpression
        ? this.at(node, () => super.compileExpression(node, type, constraints))
        : super.compileExpression(node, type, constraints);
    }

    /** asc's inlining loses the caller's line. gcc inlines these calls instead, and keeps the line. */
    private ignoreInline(callee: as.Function, call: as.Node): void {
      if (this.isUserCode(call)) callee.decoratorFlags &= ~as.DecoratorFlags.Inline;
    }

    override compileCallDirect(
      ...args: Parameters<as.Compiler["compileCallDirect"]>
    ): as.ExpressionRef {
      this.ignoreInline(args[0], args[2]);
      return super.compileCallDirect(...args);
    }

    override makeCallDirect(...args: Parameters<as.Compiler["makeCallDirect"]>): as.ExpressionRef {
      this.ignoreInline(args[0], args[2]);
      return super.makeCallDirect(...args);
    }
  };
