// Ways to look at asc's syntax trees.
import * as as from "assemblyscript";

/** Every node below `root`. It keeps its own stack, since a source may be nested very deeply. */
export function* nodesUnder(
  root: as.Node,
  enter: (node: as.Node) => boolean = () => true,
): Generator<as.Node> {
  for (const pending = [root]; pending.length > 0;) {
    for (const child of Object.values(pending.pop() ?? {}).flat()) {
      if (!(child instanceof as.Node) || !enter(child)) continue;
      pending.push(child);
      yield child;
    }
  }
}

export function unbracketed(node: as.Expression): as.Expression {
  while (node instanceof as.ParenthesizedExpression) node = node.expression;
  return node;
}
