// The three habits from TypeScript that we accept and AssemblyScript does not. Each new node takes
// the range of the one that it replaces, so lines and backtraces stay exact.
import * as as from "assemblyscript";
import { nodesUnder } from "./nodes.js";

const { Node } = as;
const TYPE_EXPECTED = 1110;

const returnsValue = (body: as.Node): boolean =>
  [...nodesUnder(body, (node) => !(node instanceof as.FunctionDeclaration))].some(
    (node) => node instanceof as.ReturnStatement && node.value,
  );

/** Gives `: void` to each function that returns nothing and does not say so. */
export function supplyVoid(source: as.Source, diagnostics: as.DiagnosticMessage[]): void {
  for (const node of nodesUnder(source)) {
    if (!(node instanceof as.FunctionDeclaration) || !as.isTypeOmitted(node.signature.returnType))
      continue;
    const { signature, body, name, flags } = node;
    const hasNoType = name.kind === as.NodeKind.Constructor || flags & as.CommonFlags.Set;
    if (hasNoType || !(body instanceof as.BlockStatement) || returnsValue(body)) continue;
    const { range } = signature.returnType;
    const complaint = diagnostics.findIndex(
      (each) => each.code === TYPE_EXPECTED && each.range?.equals(range),
    );
    // An arrow function that only throws may be where a value is expected.
    if (complaint < 0 && body.statements.at(-1) instanceof as.ThrowStatement) continue;
    if (complaint >= 0) diagnostics.splice(complaint, 1);
    signature.returnType = Node.createNamedType(
      Node.createSimpleTypeName("void", range),
      null,
      false,
      range,
    );
  }
}

/** `{ const list = ...; for (let index = 0; index < list.length; index++) { x = list[index]; ... } }` */
export function indexedLoop({ variable, iterable, body, range }: as.ForOfStatement): as.Statement {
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

/** Whether a call looks like `console.log(...)`, at any level. Who `console` is, is not known yet. */
export function printsValues(call: as.CallExpression): as.Expression | undefined {
  if (!(call.expression instanceof as.PropertyAccessExpression)) return undefined;
  const { expression: owner, property } = call.expression;
  const isConsole = owner instanceof as.IdentifierExpression && owner.text === "console";
  return isConsole && /^(log|debug|info|warn|error)$/.test(property.text) ? owner : undefined;
}

/** The same call with one string: these texts, parted by spaces. */
export function withOneString(
  { expression, range }: as.CallExpression,
  texts: as.Expression[],
): as.CallExpression {
  const gaps = ["", ...texts.slice(1).map(() => " "), ""];
  const joined =
    texts.length > 1
      ? [Node.createTemplateLiteralExpression(null, gaps, gaps, texts, range)]
      : texts;
  return Node.createCallExpression(expression, null, joined, range);
}
