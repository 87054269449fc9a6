// Mends asc where it evaluates an expression twice, or never.
import * as as from "assemblyscript";
import { Located } from "../located.js";
import { unbracketed } from "../nodes.js";

const { Node, Token } = as;
const COMPOUND = [
  ...[Token.Plus_Equals, Token.Minus_Equals, Token.Asterisk_Equals, Token.Asterisk_Asterisk_Equals],
  ...[Token.Slash_Equals, Token.Percent_Equals, Token.Ampersand_Equals, Token.Bar_Equals],
  ...[Token.Caret_Equals, Token.LessThan_LessThan_Equals, Token.GreaterThan_GreaterThan_Equals],
  Token.GreaterThan_GreaterThan_GreaterThan_Equals,
];

/** What an expression both reads and writes, and a way to make the same with another target. */
function updateIn(
  node: as.Expression,
): [as.Expression, (target: as.Expression) => as.Expression] | undefined {
  const { range } = node;
  if (node instanceof as.BinaryExpression && COMPOUND.includes(node.operator))
    return [
      node.left,
      (target) => Node.createBinaryExpression(node.operator, target, node.right, range),
    ];
  if (!(node instanceof as.UnaryExpression)) return undefined;
  if (node.operator !== Token.Plus_Plus && node.operator !== Token.Minus_Minus) return undefined;
  const create =
    node instanceof as.UnaryPrefixExpression
      ? Node.createUnaryPrefixExpression
      : Node.createUnaryPostfixExpression;
  return [node.operand, (target) => create(node.operator, target, range)];
}

export class OrderMended extends Located {
  private held = 0;

  /** Whether evaluating it changes nothing. In doubt, it does. */
  protected isInert(node: as.Expression): boolean {
    node = unbracketed(node);
    if (node instanceof as.IdentifierExpression) return true;
    if (node instanceof as.LiteralExpression)
      return node.isNumericLiteral || node instanceof as.StringLiteralExpression;
    if (node instanceof as.AssertionExpression) return this.isInert(node.expression);
    if (node instanceof as.BinaryExpression)
      return (
        node.operator !== Token.Equals &&
        !updateIn(node) &&
        this.isInert(node.left) &&
        this.isInert(node.right)
      );
    if (node instanceof as.ElementAccessExpression) {
      const owner = this.elementOf(node)?.parent;
      const isArray = owner instanceof as.Class && !this.isUsers(owner.declaration);
      return isArray && this.isInert(node.expression) && this.isInert(node.elementExpression);
    }
    if (!(node instanceof as.PropertyAccessExpression)) return false;
    const member = this.elementOf(node);
    const isGetter =
      (member instanceof as.Property || member instanceof as.PropertyPrototype) && !member.isField;
    // An interface's field may be a getter in the class behind it.
    return !isGetter && !member?.is(as.CommonFlags.Overridden) && this.isInert(node.expression);
  }

  /** Adds a step that keeps a value in a new local, and returns that local's name. */
  protected hold(
    value: as.ExpressionRef,
    type: as.Type,
    range: as.Range,
    steps: as.ExpressionRef[],
  ): as.Expression {
    const local = this.currentFlow.addScopedLocal(`__held${this.held++}`, type);
    this.currentFlow.setLocalFlag(local.index, as.LocalFlags.Initialized);
    steps.push(this.module.local_set(local.index, value, type.isManaged));
    return Node.createIdentifierExpression(local.name, range, false);
  }

  protected after(steps: as.ExpressionRef[], last: as.ExpressionRef): as.ExpressionRef {
    return steps.length > 0
      ? this.module.block(null, [...steps, last], as.getExpressionType(last))
      : last;
  }

  /** Evaluates an expression now, for later. */
  protected once(
    node: as.Expression,
    wanted: as.Type | undefined,
    steps: as.ExpressionRef[],
  ): as.Expression {
    const value = this.compileExpression(
      node,
      wanted ?? as.Type.auto,
      wanted ? as.Constraints.ConvImplicit : 0,
    );
    // Void is an error, which asc reports of the node itself.
    return this.currentType === as.Type.void
      ? node
      : this.hold(value, this.currentType, node.range, steps);
  }

  /**
   * asc compiles the target of `+=` and `++` once to read it and again to write it, so `a[i++] += 1`
   * steps twice. Upstream: https://github.com/AssemblyScript/assemblyscript/issues/2730
   */
  override compileExpression(
    node: as.Expression,
    type: as.Type,
    constraints?: number,
  ): as.ExpressionRef {
    const update = this.isUsers(node) && updateIn(unbracketed(node));
    if (!update) return super.compileExpression(node, type, constraints);
    const [target, steps] = [unbracketed(update[0]), [] as as.ExpressionRef[]];
    if (target instanceof as.PropertyAccessExpression && !this.isInert(target.expression)) {
      const owner = this.once(target.expression, undefined, steps);
      node = update[1](Node.createPropertyAccessExpression(owner, target.property, target.range));
    } else if (target instanceof as.ElementAccessExpression && !this.isInert(target)) {
      const list = this.once(target.expression, undefined, steps);
      const getter = this.currentType.lookupOverload(as.OperatorKind.IndexedGet, this.program);
      const index = this.once(target.elementExpression, getter?.signature.parameterTypes[0], steps);
      node = update[1](Node.createElementAccessExpression(list, index, target.range));
    }
    return this.after(steps, super.compileExpression(node, type, constraints));
  }

  /** asc drops the left side of `&&` and `||` if it can tell its value, even that of `(x = 1)`. */
  override evaluateCondition(condition: as.ExpressionRef): as.ConditionKind {
    const kind = super.evaluateCondition(condition);
    const isConstant =
      kind === as.ConditionKind.Unknown ||
      this.module.runExpression(condition, as.ExpressionRunnerFlags.PreserveSideeffects);
    return isConstant ? kind : as.ConditionKind.Unknown;
  }
}
