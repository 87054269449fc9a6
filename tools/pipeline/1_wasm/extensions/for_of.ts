// Adds `for...of` over arrays and typed arrays, by rewriting it as a loop over indexes.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";

const { Node } = as;

/**
 * Builds `{ const list = ...; for (let index = 0; index < list.length; index++) { x = list[index]; ... } }`.
 * The new nodes take the source ranges of the old ones, so line numbers stay exact.
 */
function indexedLoop({ variable, iterable, body, range }: as.ForOfStatement): as.Statement {
  const at = iterable.range;
  const name = (text: string): as.IdentifierExpression =>
    Node.createIdentifierExpression(text, at, false);
  const declare = (
    id: as.IdentifierExpression,
    flags: number,
    value: as.Expression,
    type: as.TypeNode | null = null,
  ): as.Statement =>
    Node.createVariableStatement(
      null,
      [Node.createVariableDeclaration(id, null, flags, type, value, at)],
      at,
    );
  const [list, index] = [name("__list"), name("__index")];
  const item = Node.createElementAccessExpression(list, index, at);
  const declared = (variable as as.VariableStatement).declarations?.[0];
  const takeItem = declared
    ? declare(declared.name, declared.flags, item, declared.type)
    : Node.createExpressionStatement(
        Node.createBinaryExpression(
          as.Token.Equals,
          (variable as as.ExpressionStatement).expression,
          item,
          at,
        ),
      );
  const loop = Node.createForStatement(
    declare(index, as.CommonFlags.Let, Node.createIntegerLiteralExpression(i64_new(0, 0), at)),
    Node.createBinaryExpression(
      as.Token.LessThan,
      index,
      Node.createPropertyAccessExpression(list, name("length"), at),
      at,
    ),
    Node.createUnaryPostfixExpression(as.Token.Plus_Plus, index, at),
    Node.createBlockStatement([takeItem, body], range),
    range,
  );
  return Node.createBlockStatement([declare(list, as.CommonFlags.Const, iterable), loop], range);
}

export const acceptForOf: CompilerChange = (Base) =>
  class extends Base {
    override compileStatement(statement: as.Statement): as.ExpressionRef {
      if (!(statement instanceof as.ForOfStatement)) return super.compileStatement(statement);
      const type = this.typeOf(statement.iterable);
      const list = type?.getClass();
      if (!type || (list?.isArrayLike && list !== this.program.stringInstance))
        return super.compileStatement(indexedLoop(statement));
      this.error(
        as.DiagnosticCode.Not_implemented_0,
        statement.iterable.range,
        `for...of over ${type.toString(false)}`,
        null,
        null,
      );
      return this.module.unreachable();
    }
  };
