// Warns about code that compiles but behaves differently from JavaScript, either by AssemblyScript's
// design or because of a bug in asc that we cannot fix.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";
import {
  hasOperator,
  integerValueOf,
  nodesUnder,
  operandsOf,
  withoutParentheses,
} from "../syntax_tree.js";

const textOf = (node?: as.Node | null): string => node?.range.toString() ?? "";
const defaultsOf = ({ functionTypeNode }: as.FunctionPrototype): (as.Expression | null)[] =>
  functionTypeNode.parameters.map(({ initializer }) => initializer);
const isDivision = (node: as.Node): boolean => hasOperator(node, [as.Token.Slash]);

export const warnOfDifferences: CompilerChange = (Base) =>
  class extends Base {
    /**
     * Divisions that have a warning already, or that are the argument of `Math.floor` or `Math.trunc`.
     * They are known by their source range, which a rewritten copy of the node shares.
     */
    private readonly needNoWarning = new WeakSet<as.Range>();

    private roundsDown({ expression: callee }: as.CallExpression): boolean {
      return (
        callee instanceof as.PropertyAccessExpression &&
        /^Mathf?\.(floor|trunc)$/.test(`${textOf(callee.expression)}.${callee.property.text}`)
      );
    }

    /** Goes by the declared type, so a null check counts as one even where asc knows its answer. */
    private mayBeNull(node: as.Node): boolean {
      const local =
        node instanceof as.IdentifierExpression && this.currentFlow.lookupLocal(node.text);
      return !!(local ? local.type : this.typeOf(node))?.isNullableReference;
    }

    override makeIsTrueish(
      value: as.ExpressionRef,
      type: as.Type,
      node: as.Node,
    ): as.ExpressionRef {
      if (
        type === this.program.stringInstance.type &&
        this.isUserCode(node) &&
        !this.mayBeNull(withoutParentheses(node))
      )
        this.warn('this is always true, as even an empty string is here: test `text != ""`', node);
      return super.makeIsTrueish(value, type, node);
    }

    override compileExpression(
      node: as.Expression,
      type: as.Type,
      constraints?: number,
    ): as.ExpressionRef {
      if (!this.isUserCode(node)) return super.compileExpression(node, type, constraints);
      const inner = withoutParentheses(node);
      if (inner instanceof as.CallExpression && this.roundsDown(inner))
        for (const argument of inner.args)
          this.needNoWarning.add(withoutParentheses(argument).range);
      const [top = 0n, bottom = 0n] = isDivision(inner)
        ? operandsOf(inner).map(integerValueOf)
        : [];
      const isFraction = top > 0 && top < bottom;
      const compiled = super.compileExpression(node, type, constraints);
      if (isFraction && this.currentType.isIntegerValue) {
        this.needNoWarning.add(inner.range);
        this.warn(
          `this is 0, because dividing integers drops the fraction: write \`${top}.0 / ${bottom}\``,
          inner,
        );
      }
      return compiled;
    }

    /** `const mean: f64 = sum / count` divides the integers first, and only then converts the result. */
    override convertExpression(
      ...args: Parameters<as.Compiler["convertExpression"]>
    ): as.ExpressionRef {
      const [, from, to, isExplicit, node] = args;
      if (from.isIntegerValue && to.isFloatValue && !isExplicit && node instanceof as.Expression) {
        const inner = withoutParentheses(node);
        if (isDivision(inner) && this.isUserCode(inner) && !this.needNoWarning.has(inner.range))
          this.warn(
            `dividing integers drops the fraction, although the result is used as an ${to.toString(false)}: cast the left operand to keep the fraction, or the whole division to drop it`,
            inner,
          );
      }
      return super.convertExpression(...args);
    }

    /** asc takes default arguments from the declared type of the object, and only then picks the override. */
    override compileCallDirect(
      ...args: Parameters<as.Compiler["compileCallDirect"]>
    ): as.ExpressionRef {
      const [method, given, call] = args;
      if (method.is(as.CommonFlags.Overridden) && this.isUserCode(call)) {
        const omitted = defaultsOf(method.prototype).slice(given.length);
        const differs = (other: as.FunctionPrototype): boolean =>
          omitted.some(
            (value, at) => textOf(value) !== textOf(defaultsOf(other)[given.length + at]),
          );
        const name = method.declaration.name.text;
        if (!call.isAccessOnSuper && [...(method.prototype.unboundOverrides ?? [])].some(differs))
          this.warn(
            `a subclass's \`${name}\` gets this type's default values, and not its own: pass every argument`,
            call,
          );
        if (call.isAccessOnSuper && omitted.some((value) => value && !value.compilesToConst))
          this.warn(
            `with a default value to work out, this may call the subclass's \`${name}\`: pass every argument`,
            call,
          );
      }
      return super.compileCallDirect(...args);
    }

    /** asc does not hoist an inner function, so an earlier call finds an outer function of the same name. */
    override compileStatements(
      statements: as.Statement[],
      into?: as.ExpressionRef[] | null,
    ): as.ExpressionRef[] {
      statements.forEach((statement, at) => {
        const inner = statement instanceof as.ExpressionStatement && statement.expression;
        const name = inner instanceof as.FunctionExpression ? inner.declaration.name.text : "";
        if (!name || !this.isUserCode(statement) || !this.currentFlow.lookup(name)) return;
        for (const node of statements.slice(0, at).flatMap((earlier) => [...nodesUnder(earlier)])) {
          if (node instanceof as.CallExpression && textOf(node.expression) === name)
            this.warn(
              `this calls the outer \`${name}\`: move the inner one above its first use`,
              node,
            );
        }
      });
      return super.compileStatements(statements, into);
    }
  };
