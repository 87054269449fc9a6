// asc's compiler as we run it: with mends/, with our warnings, and with the rewrites.
import * as as from "assemblyscript";
import { indexedLoop, printsValues, withOneString } from "./rewrites.js";
import { trimShadowStack } from "./shadow_stack.js";
import type { Sources } from "./sources.js";
import type { Scopes } from "./variables.js";
import { Warner } from "./warnings.js";

const CONSOLE = "~lib/nucleo/user/console/Console";

export class Compiler extends Warner {
  readonly scopes: Scopes = new Map();

  constructor(
    program: as.Program,
    sources: Sources,
    private readonly notesScopes = false,
  ) {
    super(program, sources);
    const { shadowStack } = this;
    const instrument = shadowStack.walkModule.bind(shadowStack);
    shadowStack.walkModule = () => {
      trimShadowStack(this);
      instrument();
    };
  }

  override compileStatement(statement: as.Statement): as.ExpressionRef {
    const locals = this.currentFlow.targetFunction.localsByIndex;
    const first = locals.length;
    const compiled = this.at(statement, () =>
      statement instanceof as.ForOfStatement
        ? this.compileForOf(statement)
        : super.compileStatement(statement),
    );
    if (this.notesScopes && locals.length > first) this.noteScopes(statement, locals.slice(first));
    return compiled;
  }

  /** A local can be seen from the innermost statement that makes it, to the end of the next around that. */
  private noteScopes(statement: as.Statement, locals: as.Local[]): void {
    const { source, start, end } = statement.range;
    const [from, to] = [source.lineAt(start), source.lineAt(end)];
    for (const local of locals) {
      const scope = this.scopes.get(local) ?? { from };
      if (statement.kind !== as.NodeKind.Variable) scope.to ??= to;
      this.scopes.set(local, scope);
    }
  }

  private compileForOf(loop: as.ForOfStatement): as.ExpressionRef {
    const type = this.typeOf(loop.iterable);
    const list = type?.getClass();
    if (!type || (list?.isArrayLike && list !== this.program.stringInstance))
      return super.compileStatement(indexedLoop(loop));
    this.error(
      as.DiagnosticCode.Not_implemented_0,
      loop.iterable.range,
      `for...of over ${type.toString(false)}`,
      null,
      null,
    );
    return this.module.unreachable();
  }

  override compileExpression(
    expression: as.Expression,
    type: as.Type,
    constraints?: number,
  ): as.ExpressionRef {
    const isCall = expression instanceof as.CallExpression;
    if (!isCall && !(expression instanceof as.NewExpression))
      return super.compileExpression(expression, type, constraints);
    const owner = isCall && printsValues(expression);
    return this.at(expression, () => {
      if (!owner || this.elementOf(owner)?.internalName !== CONSOLE)
        return super.compileExpression(expression, type, constraints);
      const steps: as.ExpressionRef[] = [];
      const call = withOneString(expression, this.wordEach(expression.args, steps));
      return this.after(steps, super.compileExpression(call, type, constraints));
    });
  }

  /** Each value has the type and the value that a variable would get from it. */
  private wordEach(args: as.Expression[], steps: as.ExpressionRef[]): as.Expression[] {
    const text = this.program.stringInstance.type;
    const show = this.program.lookup("__show") as as.FunctionPrototype;
    const values = args.map((node) => {
      const isNull = node instanceof as.NullExpression;
      const value = isNull
        ? this.ensureStaticString("null")
        : this.compileExpression(node, as.Type.auto);
      if (this.currentType !== as.Type.void) return { node, value, type: this.currentType };
      return {
        node,
        value: this.convertExpression(value, as.Type.void, text, false, node),
        type: text,
      };
    });
    // An object is worded only once the later arguments have done what they do to it.
    const firstObject = values.findIndex(
      ({ type }) => type.isReference && type.nonNullableType !== text,
    );
    const waits =
      firstObject >= 0 && !args.slice(firstObject + 1).every((node) => this.isInert(node));
    return values.map(({ node, value, type }) => {
      if (waits) value = this.compileExpression(this.hold(value, type, node.range, steps), type);
      // An expression with an error has the type "auto".
      const instance =
        type === text || type === as.Type.auto ? null : this.resolver.resolveFunction(show, [type]);
      const words = instance
        ? this.at(node, () => this.makeCallDirect(instance, [value], node))
        : value;
      return as.Node.createCompiledExpression(words, text, node.range);
    });
  }

  /** asc's own inlining loses the caller's line, so outside its library gcc does that instead. */
  private keepFrame(callee: as.Function, call: as.Node): void {
    if (this.isUsers(call)) callee.decoratorFlags &= ~as.DecoratorFlags.Inline;
  }

  override compileCallDirect(
    ...args: Parameters<as.Compiler["compileCallDirect"]>
  ): as.ExpressionRef {
    this.keepFrame(args[0], args[2]);
    return super.compileCallDirect(...args);
  }

  override makeCallDirect(...args: Parameters<as.Compiler["makeCallDirect"]>): as.ExpressionRef {
    this.keepFrame(args[0], args[2]);
    return super.makeCallDirect(...args);
  }
}
