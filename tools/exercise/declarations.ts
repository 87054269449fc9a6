// Finds the calls of `check` and `role` in the syntax tree of an exercise's checks.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import type TypeScript from "typescript";
import { hash } from "../support/cache.js";
import { UserError } from "../support/errors.js";
import { writeOutput } from "../support/output.js";
import { inCache, inPackage } from "../support/paths.js";
import { readText } from "../support/text.js";

/** `place` is a file and a line. `about` is the name of a requirement. */
export type Declaration = { place: string; about: string } & (
  { name: string; points: number } | { role: string }
);

const USAGE = {
  check: 'spell a check out, as in check("its-name", 2, "requirement", ...)',
  role: 'spell a role out, as in role(Role.Locking, "requirement")',
};

function parse(file: string, source: string): Declaration[] {
  const ts = createRequire(inPackage("package.json"))("typescript") as typeof TypeScript;
  const tree = ts.createSourceFile(file, source, ts.ScriptTarget.Latest);
  const found: Declaration[] = [];
  const word = (node?: TypeScript.Node): string | undefined =>
    node && ts.isStringLiteralLike(node) && /^[\w-]+$/.test(node.text) ? node.text : undefined;

  function declare(kind: "check" | "role", call: TypeScript.CallExpression): Declaration {
    const place = `${file}:${tree.getLineAndCharacterOfPosition(call.getStart(tree)).line + 1}`;
    const [first, second, third] = call.arguments;
    const [name, about] = [word(first), word(kind === "check" ? third : second)];
    if (kind === "check" && name && about && second && ts.isNumericLiteral(second))
      return { place, about, name, points: Number(second.text) };
    if (kind === "role" && about && first && ts.isPropertyAccessExpression(first))
      return { place, about, role: `@${first.name.text}` };
    throw new UserError(`${place}: ${USAGE[kind]}`);
  }

  // An exercise may have a function of its own called `role`.
  let importsRole = false;
  tree.forEachChild(function visit(node): void {
    if (
      ts.isImportDeclaration(node) &&
      node.moduleSpecifier.getText(tree).includes("nucleo/marker")
    )
      importsRole ||= /\brole\b/.test(node.getText(tree));
    if (ts.isCallExpression(node) && ts.isIdentifier(node.expression)) {
      const { text } = node.expression;
      if (text === "check" || (text === "role" && importsRole)) found.push(declare(text, node));
    }
    node.forEachChild(visit);
  });
  return found;
}

/** The result is cached, because loading the parser takes a third of a second. */
export function declarationsIn(file: string): Declaration[] {
  const source = readText(file);
  const saved = inCache("imports", `${hash(parse.toString(), file, source)}.json`);
  if (fs.existsSync(saved)) return JSON.parse(fs.readFileSync(saved, "utf8")) as Declaration[];
  const found = parse(file, source);
  try {
    fs.mkdirSync(path.dirname(saved), { recursive: true });
    writeOutput(saved, JSON.stringify(found), true);
  } catch {
    // Listing or copying an exercise must work even if the cache cannot be written.
  }
  return found;
}
