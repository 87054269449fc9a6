// Makes every small mistake that a few rules can make in what a student writes. All go into one
// source, each behind a test of `mutant`, so that it is compiled only once.
import ts from "typescript";

const { SyntaxKind: Kind } = ts;
const OPERATORS: Record<string, string[]> = {
  "<": ["<=", ">="],
  "<=": ["<", ">"],
  ">": [">=", "<="],
  ">=": [">", "<"],
  "==": ["!="],
  "!=": ["=="],
  "+": ["-"],
  "-": ["+"],
  "&&": ["||"],
  "||": ["&&"],
};
/** The calls whose place among the statements matters to other processes, or to the card. */
const ORDERED = /^(semWait|semSignal|out[bl]|waitForInterrupt)\(|\.free\(\)/;
const isConditional = (node: ts.Node) => ts.isIfStatement(node) || ts.isWhileStatement(node);
const squeezed = (text: string) => text.replace(/\s+/g, " ").slice(0, 70).trim();

export interface Mutant {
  /** It has no line number, so that it outlives edits elsewhere. */
  name: string;
  /** The statement that is changed, any that it is moved past, and the `if` or `while` around it. */
  statements: string[];
  /** The changed statement's line in the model answer. */
  line: number;
}

export function mutate(source: string, skeleton: string) {
  const file = ts.createSourceFile("ce.ts", source, ts.ScriptTarget.Latest, true);
  const mutants: Mutant[] = [];
  const seen = new Map<string, number>();
  let where = "";
  let current: ts.Node = file;
  const lineOf = (node: ts.Node) => file.getLineAndCharacterOfPosition(node.getStart()).line + 1;

  function when(what: string, neighbour?: ts.Node) {
    const text = `${where}: ${what}`;
    seen.set(text, (seen.get(text) ?? 0) + 1);
    mutants.push({
      name: seen.get(text)! > 1 ? `${text} (${seen.get(text)})` : text,
      line: lineOf(current),
      statements: [current, neighbour, ts.findAncestor(current.parent, isConditional)].flatMap(
        (node) => (node ? `${where}: ${node.getText().split("\n")[0]}` : []),
      ),
    });
    return `mutant == ${mutants.length}`;
  }

  function variants(node: ts.Node): string[] {
    const text = node.getText();
    if (ts.isNumericLiteral(node))
      return [Number(text) + 1, Number(text) - 1].filter((value) => value >= 0).map(String);
    if (node.kind === Kind.TrueKeyword) return ts.isWhileStatement(node.parent) ? [] : ["false"];
    if (node.kind === Kind.FalseKeyword) return ["true"];
    // A test for null is left alone: without it, what follows does not compile.
    if (ts.isPrefixUnaryExpression(node) && node.operator === Kind.ExclamationToken)
      return /^!(message|packet)$/.test(text) ? [] : [node.operand.getText()];
    if (ts.isCallExpression(node) && /^min\b/.test(text))
      return node.arguments.map((each) =>
        node.typeArguments ? `<u64>(${each.getText()})` : each.getText(),
      );
    if (!ts.isBinaryExpression(node)) return [];
    const [left, operator, right] = [node.left, node.operatorToken, node.right].map((each) =>
      each.getText(),
    );
    if (operator === "%") return [left];
    const halves = operator === "&&" || operator === "||" ? [left, right] : [];
    return [...(OPERATORS[operator] ?? []).map((other) => `${left} ${other} ${right}`), ...halves];
  }

  function rewrite(node: ts.Node): string {
    if (ts.isBlock(node)) return `{\n${block(node.statements)}\n}`;
    if (ts.isExpressionStatement(node) && !ts.isBlock(node.parent)) return `{ ${block([node])} }`;
    let [text, at] = ["", node.getStart()];
    node.forEachChild((child) => {
      text += source.slice(at, child.getStart()) + rewrite(child);
      at = child.end;
    });
    text += source.slice(at, node.end);
    // A bare number says little, so it is described with what surrounds it.
    const context = ts.isBinaryExpression(node) ? "" : ` in ${squeezed(node.parent.getText())}`;
    return variants(node).reduce(
      (rest, other) =>
        `(${when(`${squeezed(node.getText())} becomes ${squeezed(other)}${context}`)} ? (${other}) : ${rest})`,
      text,
    );
  }

  function block(statements: readonly ts.Statement[]) {
    const [before, after] = [0, 1].map(() => statements.map(() => ""));
    const outer = current;
    const bodies = statements.map((statement, index) => {
      current = statement;
      const mark = `/*line ${lineOf(statement)}*/`;
      if (!ts.isExpressionStatement(statement)) return mark + rewrite(statement);
      const text = statement.getText();
      const name = squeezed(text);
      const absent = [when(`without ${name}`)];
      if (/^sem(Wait|Signal)\(/.test(text))
        after[index] += `${mark} if (${when(`twice ${name}`)}) ${text}\n`;
      const [previous, next] = [statements[index - 1], statements[index + 1]];
      if (where !== "init" && ORDERED.test(text)) {
        const declared =
          previous &&
          ts.isVariableStatement(previous) &&
          previous.declarationList.declarations[0].name.getText();
        if (previous && !(declared && new RegExp(`\\b${declared}\\b`).test(text))) {
          absent.push(when(`${name} before ${squeezed(previous.getText())}`, previous));
          before[index - 1] += `${mark} if (${absent.at(-1)}) ${text}\n`;
        }
        if (next && !ts.isReturnStatement(next) && !ORDERED.test(next.getText())) {
          absent.push(when(`${name} after ${squeezed(next.getText())}`, next));
          after[index + 1] += `${mark} if (${absent.at(-1)}) ${text}\n`;
        }
      }
      return `${mark} if (!(${absent.join(" || ")})) { ${rewrite(statement.expression)}; }`;
    });
    current = outer;
    return bodies.map((body, index) => `${before[index]}${body}\n${after[index]}`).join("");
  }

  const isGiven = (statement: ts.Statement) => skeleton.includes(statement.getText());
  const parts = file.statements.map((statement) => {
    if (!ts.isFunctionDeclaration(statement) || !statement.body || isGiven(statement))
      return statement.getText();
    where = statement.name!.text;
    return source.slice(statement.getStart(), statement.body.getStart()) + rewrite(statement.body);
  });
  const combined = [`import { mutant } from "nucleo/driver";`, ...parts].join("\n");
  /** The line of the model answer from which a line of the combined source comes. */
  const originOf = (line: number) =>
    Number(
      [
        ...combined
          .split("\n")
          .slice(0, line)
          .join()
          .matchAll(/\/\*line (\d+)/g),
      ].at(-1)?.[1],
    );
  return { mutants, source: combined, originOf };
}
