// Warns of code that means one thing in TypeScript and another here, where that is AssemblyScript's
// design, or a fault of asc's that we cannot mend.
import * as as from "assemblyscript";
import { ClassesMended } from "./mends/classes.js";
import { nodesUnder, unbracketed } from "./nodes.js";

const textOf = (node?: as.Node | null): string => node?.range.toString() ?? "";
const defaultsOf = ({ functionTypeNode }: as.FunctionPrototype): (as.Expression | null)[] =>
  functionTypeNode.parameters.map(({ initializer }) => initializer);
const integerOf = (node: as.Expression): number | undefined =>
  node instanceof as.IntegerLiteralExpression ? Number(i64_to_string(node.value)) : undefined;

export class Warner extends ClassesMended {
  /** A test for null is as in TypeScript, even where asc has already worked out its answer. */
  private mayBeNull(node: as.Node): boolean {
    const local =
      node instanceof as.IdentifierExpression && this.currentFlow.lookupLocal(node.text);
    return !!(local ? local.type : this.typeOf(node))?.isNullableReference;
  }

  override makeIsTrueish(value: as.ExpressionRef, type: as.Type, node: as.Node): as.ExpressionRef {
    if (
      type === this.program.stringInstance.type &&
      this.isUsers(node) &&
      !this.mayBeNull(unbracketed(node))
    )
      this.warn('this is always true, as even an empty string is here: test `text != ""`', node);
    return super.makeIsTrueish(value, type, node);
  }

  override compileExpression(
    node: as.Expression,
    type: as.Type,
    constraints?: number,
  ): as.ExpressionRef {
    const compiled = super.compileExpression(node, type, constraints);
    const inner = unbracketed(node);
    if (
      inner instanceof as.BinaryExpression &&
      inner.operator === as.Token.Slash &&
      this.isUsers(inner)
    ) {
      const [top = 0, bottom = 0] = [inner.left, inner.right].map(integerOf);
      if (top > 0 && top < bottom && this.currentType.isIntegerValue)
        this.warn(
          `this is 0, as whole numbers divide to a whole number: write \`${top}.0 / ${bottom}\``,
          inner,
        );
    }
    return compiled;
  }

  /** asc fills in what a call leaves out by the type that it sees, and only then finds the method. */
  override compileCallDirect(
    ...args: Parameters<as.Compiler["compileCallDirect"]>
  ): as.ExpressionRef {
    const [method, given, call] = args;
    if (method.is(as.CommonFlags.Overridden) && this.isUsers(call)) {
      const left = defaultsOf(method.prototype).slice(given.length);
      const differs = (other: as.FunctionPrototype): boolean =>
        left.some((value, at) => textOf(value) !== textOf(defaultsOf(other)[given.length + at]));
      const name = method.declaration.name.text;
      if (!call.isAccessOnSuper && [...(method.prototype.unboundOverrides ?? [])].some(differs))
        this.warn(
          `a subclass's \`${name}\` gets this type's default values, and not its own: pass every argument`,
          call,
        );
      if (call.isAccessOnSuper && left.some((value) => value && !value.compilesToConst))
        this.warn(
          `with a default value to work out, this may call the subclass's \`${name}\`: pass every argument`,
          call,
        );
    }
    return super.compileCallDirect(...args);
  }

  /** An inner function exists only from its declaration on. */
  override compileStatements(
    statements: as.Statement[],
    into?: as.ExpressionRef[] | null,
  ): as.ExpressionRef[] {
    statements.forEach((statement, at) => {
      const inner = statement instanceof as.ExpressionStatement && statement.expression;
      const name = inner instanceof as.FunctionExpression ? inner.declaration.name.text : "";
      if (!name || !this.isUsers(statement) || !this.currentFlow.lookup(name)) return;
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
}
