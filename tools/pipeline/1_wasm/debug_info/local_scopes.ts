// Records the lines in which each local variable is in scope, for gdb's `info locals` and `print`.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";

export const recordLocalScopes: CompilerChange = (Base) =>
  class extends Base {
    /** A scope starts at the statement that declares the local, and ends with the enclosing statement. */
    override compileStatement(statement: as.Statement): as.ExpressionRef {
      const locals = this.currentFlow.targetFunction.localsByIndex;
      const firstNew = locals.length;
      const compiled = super.compileStatement(statement);
      if (!this.localScopes || locals.length === firstNew) return compiled;
      const { source, start, end } = statement.range;
      const [from, to] = [source.lineAt(start), source.lineAt(end)];
      for (const local of locals.slice(firstNew)) {
        const scope = this.localScopes.get(local) ?? { from };
        if (statement.kind !== as.NodeKind.Variable) scope.to ??= to;
        this.localScopes.set(local, scope);
      }
      return compiled;
    }
  };
