// Uses TypeScript's own parser to find features that AssemblyScript lacks, and gives a hint for
// each.
import ts from "typescript";
import type { SourceFile } from "../sources.js";

export interface Hint {
  message: string;
  source: SourceFile;
  start: number;
  /** The span in which asc's own errors are caused by this feature. */
  from: number;
  to: number;
}

const { SyntaxKind: Kind } = ts;
const hasModifier = (node: ts.Node, kind: ts.SyntaxKind): boolean =>
  ts.canHaveModifiers(node) && !!ts.getModifiers(node)?.some((each) => each.kind === kind);
const isNull = (type: ts.TypeNode): boolean => type.getText() === "null";
const isNamedFunction = (node: ts.Node): node is ts.FunctionDeclaration =>
  ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node) || ts.isGetAccessor(node);

function returnsValue(node: ts.Node): boolean {
  if (ts.isReturnStatement(node)) return !!node.expression;
  return !!ts.forEachChild(node, (child) => !ts.isFunctionLike(child) && returnsValue(child));
}

/** Features that AssemblyScript never supports, with what to write instead. */
const NEVER: [test: (node: ts.Node) => unknown, message: string][] = [
  [
    ts.isTryStatement,
    "there is no try/catch, as a `throw` ends the process: return a value that tells of the failure, such as null or false",
  ],
  [
    (node) => hasModifier(node, Kind.AsyncKeyword) || ts.isAwaitExpression(node),
    "there is no async or await: a call just blocks until it is done, and `activate` runs other work meanwhile",
  ],
  [
    (node) =>
      ts.isObjectBindingPattern(node) ||
      ts.isArrayBindingPattern(node) ||
      (ts.isBinaryExpression(node) &&
        node.operatorToken.kind === Kind.EqualsToken &&
        (ts.isArrayLiteralExpression(node.left) || ts.isObjectLiteralExpression(node.left))),
    "there is no destructuring: take each part by itself, as in `const x = point.x` or `const first = list[0]`",
  ],
  [
    (node) => ts.isSpreadElement(node) || ts.isSpreadAssignment(node),
    "there is no spread: use `concat` or `slice` for an array, and copy an object field by field",
  ],
  [
    (node) => ts.isUnionTypeNode(node) && node.types.filter((type) => !isNull(type)).length > 1,
    "the only union is `SomeClass | null`: use one type, an enum, or subclasses of one class",
  ],
  [
    (node) =>
      ts.isUnionTypeNode(node) &&
      node.types.some((type) => /^([iuf]\d+|number|bool(ean)?)$/.test(type.getText())),
    "a number or a boolean cannot be null: use a value such as -1 to mean none",
  ],
  [
    (node) => ts.isTypeLiteralNode(node) || ts.isTupleTypeNode(node),
    "there are no object or tuple types: declare a class with these fields",
  ],
  [
    (node) => ts.isOptionalChain(node) && "questionDotToken" in node && node.questionDotToken,
    "there is no `?.`: test for null first, as in `x ? x.field : 0`",
  ],
  [
    (node) =>
      node.kind === Kind.QuestionQuestionToken || node.kind === Kind.QuestionQuestionEqualsToken,
    "there is no `??`: write `x ? x : otherwise`",
  ],
  [
    (node) =>
      (ts.isPropertyDeclaration(node) || ts.isPropertySignature(node)) && node.questionToken,
    "a field cannot be optional: give it a default value, or the type `SomeClass | null`",
  ],
  [
    ts.isForInStatement,
    "there is no for...in: use for...of over an array, or over the `keys()` of a Map",
  ],
  [
    ts.isRegularExpressionLiteral,
    "there are no regular expressions: use `indexOf`, `startsWith` and `split`",
  ],
  [
    ts.isBigIntLiteral,
    "there are no BigInt literals: leave out the `n`, and use the type `i64` or `u64`",
  ],
  [
    (node) => ts.isFunctionLike(node) && "asteriskToken" in node && node.asteriskToken,
    "there are no generators: return an array",
  ],
  [ts.isPrivateIdentifier, "there are no `#` names: write `private count: i32`, and `this.count`"],
  [
    (node) => ts.isLabeledStatement(node) || (ts.isBreakOrContinueStatement(node) && node.label),
    "there are no labels: move the inner loop into a function and `return` from it, or set a flag",
  ],
  [
    (node) => ts.isEnumMember(node) && node.initializer && ts.isStringLiteralLike(node.initializer),
    "an enum holds only whole numbers: leave the strings out, and get a member's name with `Colour[value]`",
  ],
  [
    (node) => ts.isClassLike(node) && functionAround(node),
    "a class cannot be declared inside a function: move it to the top of the file",
  ],
  [
    (node) => ts.isAsExpression(node) && ts.isConstTypeReference(node.type),
    "there is no `as const`: leave it out",
  ],
  [
    (node) => ts.isBinaryExpression(node) && node.operatorToken.kind === Kind.InKeyword,
    "there is no `in`: use `has` of a Map or a Set, and `includes` of an array",
  ],
  [
    (node) =>
      node.kind === Kind.BarBarEqualsToken || node.kind === Kind.AmpersandAmpersandEqualsToken,
    "there is no `||=` or `&&=`: write `x = x || otherwise`",
  ],
  [ts.isDeleteExpression, "there is no `delete`: keep such entries in a Map"],
  [
    (node) => isNamedFunction(node) && !node.type && node.body && returnsValue(node.body),
    "a function that returns a value must say its type, as in `function f(): i32`",
  ],
  [
    (node) =>
      ts.isParameter(node) &&
      !node.type &&
      ts.isIdentifier(node.name) &&
      (isNamedFunction(node.parent) || ts.isConstructorDeclaration(node.parent)),
    "a parameter must have a type, as in `count: i32`",
  ],
  [
    (node) => ts.isPropertyDeclaration(node) && !node.type,
    "a field must have a type, as in `count: i32 = 0`",
  ],
];

const OBJECT_LITERAL =
  "an object literal needs a class to fill: declare `class Point { x: i32 = 0 }`, and write `const p: Point = { x: 1 }`";
const ARROW =
  "a function that is not an argument must say its types, as in `(x: i32): i32 => 2 * x`";
const closure = (name: string): string =>
  `there are no closures, so this function cannot use \`${name}\` of the one around it: make that a global, or pass it in, as \`activate\` does with \`arg\``;

const functionAround = (node: ts.Node): ts.Node | undefined =>
  ts.findAncestor(node.parent, ts.isFunctionLike);

function checkerFor(file: ts.SourceFile): ts.TypeChecker {
  const options = { noLib: true, noResolve: true, types: [] };
  const host = { ...ts.createCompilerHost(options), getSourceFile: () => file };
  return ts.createProgram([file.fileName], options, host).getTypeChecker();
}

/**
 * True if a name refers to a local of an outer function, other than a constant that asc inlines.
 */
function isCaptured(node: ts.Node, checker: ts.TypeChecker): boolean {
  if (node.kind === Kind.ThisKeyword) return ts.isArrowFunction(functionAround(node) ?? node);
  if (
    !ts.isIdentifier(node) ||
    (ts.isPropertyAccessExpression(node.parent) && node.parent.name === node)
  )
    return false;
  const declaration = checker.getSymbolAtLocation(node)?.valueDeclaration;
  if (!declaration || !(ts.isVariableDeclaration(declaration) || ts.isParameter(declaration)))
    return false;
  const isConstant =
    ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const &&
    declaration.initializer &&
    ts.isNumericLiteral(declaration.initializer);
  const home = functionAround(declaration);
  return !isConstant && !!home && home !== functionAround(node);
}

/** `reported` holds asc's errors. Some constructs get a hint only where asc has reported one. */
export function hintsFor(
  source: SourceFile,
  reported: { source?: SourceFile; start?: number; message: string }[],
  stage: string,
): Hint[] {
  const hints: Hint[] = [];
  const add = (node: ts.Node, message: string): void => {
    const span = ts.findAncestor(node, ts.isStatement) ?? node;
    const to = ts.isFunctionDeclaration(span) ? node.end : span.end;
    hints.push({ message, source, start: node.getStart(), from: span.pos, to });
  };
  const complaintsAt = (node: ts.Node): string[] =>
    reported
      .filter((each) => each.source === source && each.start === node.getStart())
      .map(({ message }) => message);
  const lacksType = (node: ts.SignatureDeclaration): boolean =>
    (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) &&
    reported.some(
      ({ source: where, start = -1, message }) =>
        where === source &&
        message.startsWith("Type expected") &&
        start >= node.getStart() &&
        start <= node.body.getStart(),
    );
  // Blank out AssemblyScript's decorators, because TypeScript allows decorators only on classes.
  const text = source.text.replace(
    /(?<=^|[\s;{}])@(inline|lazy|global|unsafe|external\([^)]*\))(?!\w)/g,
    (it) => " ".repeat(it.length),
  );
  try {
    const file = ts.createSourceFile("source.ts", text, ts.ScriptTarget.Latest, true);
    const checker = checkerFor(file);
    const mayCapture =
      stage === "crash" || reported.some(({ message }) => /Closures|'this'/.test(message));
    const visit = (node: ts.Node): void => {
      const never = NEVER.find(([test]) => test(node));
      if (never) add(node, never[1]);
      else if (ts.isObjectLiteralExpression(node) && complaintsAt(node).length > 0)
        add(node, OBJECT_LITERAL);
      else if (ts.isFunctionLike(node) && lacksType(node)) add(node, ARROW);
      else if (mayCapture && isCaptured(node, checker)) add(node, closure(node.getText()));
      ts.forEachChild(node, visit);
    };
    visit(file);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  // Give each hint only once for each line.
  const lineOf = ({ start }: Hint): number => source.text.lastIndexOf("\n", start);
  return hints.filter(
    (hint, index) =>
      index ===
      hints.findIndex((each) => each.message === hint.message && lineOf(each) === lineOf(hint)),
  );
}
