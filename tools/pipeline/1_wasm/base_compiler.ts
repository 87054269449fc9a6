// asc's compiler, plus the helpers that our changes share. It compiles exactly as asc does, and
// tracks which part of the user's code is being compiled so that errors can point there.
import * as as from "assemblyscript";
import type { Sources } from "./sources.js";
import { operatorAppliedBy, withoutParentheses } from "./syntax_tree.js";

/** One change to the compiler: it returns a subclass that overrides some of asc's public methods. */
export type CompilerChange = (Base: typeof BaseCompiler) => typeof BaseCompiler;

/** The first and last line in which a local variable is in scope. */
export type LocalScopes = Map<as.Local, { from: number; to?: number }>;

export class BaseCompiler extends as.Compiler {
  /** The innermost piece of the user's code that is being compiled, or that was when asc crashed. */
  place: as.Range | undefined;
  /** For each function name and each diagnostic, the user's code that caused it to be compiled or reported. */
  readonly causes = new Map<string | as.DiagnosticMessage, as.Range | undefined>();
  /** Set this to an empty map before compiling to have it filled for the debugger. */
  localScopes: LocalScopes | undefined;
  private diagnosticsWithCause = 0;
  private temporaries = 0;

  constructor(
    program: as.Program,
    private readonly sources: Sources,
  ) {
    super(program);
  }

  /** True for a node of the program, of a file or package that it imports, or of a student's driver. */
  protected isUserCode({ range }: as.Node): boolean {
    return this.sources.get(range.source.normalizedPath)?.owner === "user";
  }

  /** As `isUserCode`, but false in an npm package, whose author wrote it for stock AssemblyScript. */
  protected isOwnCode(node: as.Node): boolean {
    return this.isUserCode(node) && !this.sources.get(node.range.source.normalizedPath)?.isPackage;
  }

  /** The variable, function, class or member that an expression names. Reports no error. */
  protected elementOf(node: as.Expression, flow = this.currentFlow): as.Element | null {
    return this.resolver.lookupExpression(node, flow, as.Type.auto, as.ReportMode.Swallow);
  }

  /** The type of an expression, found without compiling it. Reports no error. */
  protected typeOf(node: as.Expression, expected = as.Type.auto): as.Type | null {
    return this.resolver.resolveExpression(node, this.currentFlow, expected, as.ReportMode.Swallow);
  }

  /** Makes asc's type resolver see the expression that `rewrite` returns in place of the user's. */
  protected rewriteForResolver(
    rewrite: (node: as.Expression, flow: as.Flow, expected: as.Type) => as.Expression,
  ): void {
    const { resolver } = this;
    const wrap = <Result>(
      method: (node: as.Expression, flow: as.Flow, type?: as.Type, mode?: as.ReportMode) => Result,
    ): typeof method => {
      return (node, flow, expected = as.Type.auto, mode) => {
        const seen = this.isOwnCode(node) ? rewrite(node, flow, expected) : node;
        return method.call(resolver, seen, flow, expected, mode);
      };
    };
    resolver.resolveExpression = wrap(resolver.resolveExpression);
    resolver.lookupExpression = wrap(resolver.lookupExpression);
  }

  protected warn(message: string, { range }: as.Node): void {
    this.warning(as.DiagnosticCode.User_defined_0, range, message, null, null);
  }

  /** Runs `work`, and records `node` as the cause of the diagnostics that it reports. */
  protected at<T>(node: as.Node, work: () => T): T {
    if (!this.isUserCode(node)) return work();
    const outer = this.place;
    this.recordCauses();
    this.place = node.range;
    const result = work();
    this.recordCauses();
    this.place = outer;
    return result;
  }

  private recordCauses(): void {
    for (const each of this.diagnostics.slice(this.diagnosticsWithCause))
      this.causes.set(each, this.place);
    this.diagnosticsWithCause = this.diagnostics.length;
  }

  override compileFunction(instance: as.Function, force?: boolean): boolean {
    if (!this.causes.get(instance.internalName)) this.causes.set(instance.internalName, this.place);
    return super.compileFunction(instance, force);
  }

  /** True if evaluating the expression certainly has no side effect. */
  protected isPure(node: as.Expression): boolean {
    node = withoutParentheses(node);
    if (node instanceof as.IdentifierExpression) return true;
    if (node instanceof as.LiteralExpression)
      return node.isNumericLiteral || node instanceof as.StringLiteralExpression;
    if (node instanceof as.AssertionExpression) return this.isPure(node.expression);
    if (node instanceof as.BinaryExpression) {
      const assigns = node.operator === as.Token.Equals || operatorAppliedBy(node.operator);
      return !assigns && this.isPure(node.left) && this.isPure(node.right);
    }
    if (node instanceof as.ElementAccessExpression) {
      const owner = this.elementOf(node)?.parent;
      const isArray = owner instanceof as.Class && !this.isUserCode(owner.declaration);
      return isArray && this.isPure(node.expression) && this.isPure(node.elementExpression);
    }
    if (!(node instanceof as.PropertyAccessExpression)) return false;
    const member = this.elementOf(node);
    const isGetter =
      (member instanceof as.Property || member instanceof as.PropertyPrototype) && !member.isField;
    // A class may implement an interface's field with a getter.
    return !isGetter && !member?.is(as.CommonFlags.Overridden) && this.isPure(node.expression);
  }

  /** Appends to `steps` the code that stores a value in a new local. Returns a node that reads the local. */
  protected storeInTemporary(
    value: as.ExpressionRef,
    type: as.Type,
    range: as.Range,
    steps: as.ExpressionRef[],
  ): as.Expression {
    const local = this.currentFlow.addScopedLocal(`__temporary${this.temporaries++}`, type);
    this.currentFlow.setLocalFlag(local.index, as.LocalFlags.Initialized);
    steps.push(this.module.local_set(local.index, value, type.isManaged));
    return as.Node.createIdentifierExpression(local.name, range, false);
  }

  /** As `storeInTemporary`, for an expression that has not been compiled yet. */
  protected evaluateOnce(
    node: as.Expression,
    expected: as.Type | undefined,
    steps: as.ExpressionRef[],
  ): as.Expression {
    const constraints = expected ? as.Constraints.ConvImplicit : 0;
    const value = this.compileExpression(node, expected ?? as.Type.auto, constraints);
    // A void value is an error, which asc reports when it compiles the node itself.
    return this.currentType === as.Type.void
      ? node
      : this.storeInTemporary(value, this.currentType, node.range, steps);
  }

  /** Code that runs `steps`, and then gives the value of `last`. */
  protected sequence(steps: as.ExpressionRef[], last: as.ExpressionRef): as.ExpressionRef {
    return steps.length > 0
      ? this.module.block(null, [...steps, last], as.getExpressionType(last))
      : last;
  }
}
