// For marking: makes a driver take the steps at which the marker can preempt it, or make its device
// act. There is one just before and just after each call to the driver API. If the build defines
// STATEMENT_STEPS as 1, there is also one before each simple statement.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";

const STEPS = "~lib/nucleo/marker/engine/io/steps/";
const API = /^~lib\/nucleo\/(?!io\/drivers\/)/;
/** These calls change nothing that another process can see, so one step is enough for each. */
const QUERY = /\b(?:at|callerId|check|isAlive|now|physicalAddress)(?:<.*)?$/;

export const addDriverSteps: CompilerChange = (Base) =>
  class extends Base {
    private hasSteps(node: as.Node): boolean {
      return this.program.elementsByName.has(`${STEPS}step`) && this.isUserCode(node);
    }

    /** A call of that function of steps.ts, with the node's line. */
    private step(name: "step" | "stepAfterCall", node: as.Node): as.ExpressionRef {
      const { currentType } = this;
      const prototype = this.program.elementsByName.get(STEPS + name) as as.FunctionPrototype;
      const step = this.resolver.resolveFunction(prototype, null) as as.Function;
      const line = this.module.i32(node.range.source.lineAt(node.range.start));
      const call = super.makeCallDirect(step, [line], node);
      this.addDebugLocation(call, node.range);
      this.currentType = currentType;
      return call;
    }

    /** Code that computes an integer or nothing, takes the step, and then gives that value. */
    private followedBy(value: as.ExpressionRef, step: as.ExpressionRef): as.ExpressionRef {
      const type = as.getExpressionType(value);
      if (type === as.TypeRef.None) return this.sequence([value], step);
      const { index } = this.currentFlow.getTempLocal(
        type === as.TypeRef.I64 ? as.Type.i64 : as.Type.i32,
      );
      const saved = this.module.local_set(index, value, false);
      return this.sequence([saved, step], this.module.local_get(index, type));
    }

    override makeCallDirect(
      callee: as.Function,
      operands: as.ExpressionRef[] | null,
      node: as.Node,
      isDropped?: boolean,
    ): as.ExpressionRef {
      const { internalName } = callee;
      if (!(node instanceof as.CallExpression && API.test(internalName) && this.hasSteps(node)))
        return super.makeCallDirect(callee, operands, node, isDropped);
      // The arguments come before the step, because they may read the driver's state.
      const [before, last] = [this.step("step", node), operands?.at(-1)];
      const given = last && operands?.with(-1, this.followedBy(last, before));
      const call = super.makeCallDirect(callee, given || null, node);
      this.addDebugLocation(call, node.range);
      const whole = given ? call : this.sequence([before], call);
      return QUERY.test(internalName)
        ? whole
        : this.followedBy(whole, this.step("stepAfterCall", node));
    }

    override compileStatement(statement: as.Statement): as.ExpressionRef {
      const isWanted =
        this.options.globalAliases?.get("STATEMENT_STEPS") === "1" &&
        (statement instanceof as.ExpressionStatement ||
          statement instanceof as.VariableStatement) &&
        this.hasSteps(statement);
      const steps = isWanted ? [this.step("step", statement)] : [];
      return this.sequence(steps, super.compileStatement(statement));
    }
  };
