// Lets a function that returns nothing leave out `: void`, as TypeScript does.
import * as as from "assemblyscript";
import { namedType, nodesUnder } from "../syntax_tree.js";

const returnsValue = (body: as.Node): boolean =>
  [...nodesUnder(body, (node) => !(node instanceof as.FunctionDeclaration))].some(
    (node) => node instanceof as.ReturnStatement && node.value,
  );

/** Adds the missing return types to a parsed file, and removes the parser's errors about them. */
export function addVoidReturnTypes(source: as.Source, diagnostics: as.DiagnosticMessage[]): void {
  for (const node of nodesUnder(source)) {
    if (!(node instanceof as.FunctionDeclaration) || !as.isTypeOmitted(node.signature.returnType))
      continue;
    const { signature, body, name, flags } = node;
    const takesNoType = name.kind === as.NodeKind.Constructor || flags & as.CommonFlags.Set;
    if (takesNoType || !(body instanceof as.BlockStatement) || returnsValue(body)) continue;
    const { range } = signature.returnType;
    const error = diagnostics.findIndex(
      (each) => each.code === as.DiagnosticCode.Type_expected && each.range?.equals(range),
    );
    // An arrow function that only throws may stand where a value is expected, so it is not void.
    if (error < 0 && body.statements.at(-1) instanceof as.ThrowStatement) continue;
    if (error >= 0) diagnostics.splice(error, 1);
    signature.returnType = namedType("void", range);
  }
}
