// Lets `console.log` and its siblings take any number of values of any type. The call is rewritten
// to pass one string, made with `show` from kernel/user/show.ts.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";

const CONSOLE = "~lib/nucleo/user/console/Console";

/** The same call with one argument: these strings, separated by spaces. */
function withOneString(
  { expression, range }: as.CallExpression,
  strings: as.Expression[],
): as.CallExpression {
  const separators = ["", ...strings.slice(1).map(() => " "), ""];
  const joined =
    strings.length > 1
      ? [as.Node.createTemplateLiteralExpression(null, separators, separators, strings, range)]
      : strings;
  return as.Node.createCallExpression(expression, null, joined, range);
}

export const acceptAnyConsoleValues: CompilerChange = (Base) =>
  class extends Base {
    override compileExpression(
      node: as.Expression,
      type: as.Type,
      constraints?: number,
    ): as.ExpressionRef {
      if (!(node instanceof as.CallExpression) || !this.printsToConsole(node))
        return super.compileExpression(node, type, constraints);
      const steps: as.ExpressionRef[] = [];
      const call = withOneString(node, this.convertToStrings(node.args, steps));
      return this.sequence(steps, super.compileExpression(call, type, constraints));
    }

    /** False if the program has a `console` of its own. */
    private printsToConsole({ expression: callee }: as.CallExpression): boolean {
      if (!(callee instanceof as.PropertyAccessExpression)) return false;
      const { expression: owner, property } = callee;
      return (
        owner instanceof as.IdentifierExpression &&
        owner.text === "console" &&
        /^(log|debug|info|warn|error)$/.test(property.text) &&
        this.elementOf(owner)?.internalName === CONSOLE
      );
    }

    /** Each argument has the type and the value that a variable initialised with it would have. */
    private convertToStrings(args: as.Expression[], steps: as.ExpressionRef[]): as.Expression[] {
      const string = this.program.stringInstance.type;
      const show = this.program.lookup("__show") as as.FunctionPrototype;
      const values = args.map((node) => {
        const isNull = node instanceof as.NullExpression;
        const value = isNull
          ? this.ensureStaticString("null")
          : this.compileExpression(node, as.Type.auto);
        if (this.currentType !== as.Type.void) return { node, value, type: this.currentType };
        // Converting a void value reports the error.
        const reported = this.convertExpression(value, as.Type.void, string, false, node);
        return { node, value: reported, type: string };
      });
      // A later argument may change an object, so all are evaluated before any object is converted.
      const firstObject = values.findIndex(
        ({ type }) => type.isReference && type.nonNullableType !== string,
      );
      const evaluatesFirst =
        firstObject >= 0 && !args.slice(firstObject + 1).every((node) => this.isPure(node));
      return values.map(({ node, value, type }) => {
        if (evaluatesFirst)
          value = this.compileExpression(
            this.storeInTemporary(value, type, node.range, steps),
            type,
          );
        // An expression that has an error gets the type "auto".
        const needsShow = type !== string && type !== as.Type.auto;
        const instance = needsShow ? this.resolver.resolveFunction(show, [type]) : null;
        const text = instance
          ? this.at(node, () => this.makeCallDirect(instance, [value], node))
          : value;
        return as.Node.createCompiledExpression(text, string, node.range);
      });
    }
  };
