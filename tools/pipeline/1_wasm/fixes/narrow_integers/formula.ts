// A formula is an expression made only of operators, integer literals and narrow (8-bit or 16-bit)
// values. Such operands are small enough that a formula can be calculated exactly as JavaScript would.
// This file recognises formulas, and rewrites them with the casts that make the calculation exact.
import * as as from "assemblyscript";
import {
  ARITHMETIC_OPERATORS,
  BITWISE_OPERATORS,
  LOGICAL_OPERATORS,
  SHIFT_OPERATORS,
  cast,
  hasOperator,
  integerValueOf,
  operandsOf,
  withOperands,
  withoutParentheses,
} from "../../syntax_tree.js";
import {
  type Interval,
  binaryInterval,
  fitsIn,
  intervalOfType,
  spanning,
  unaryInterval,
  union,
} from "./intervals.js";
import { isNarrow } from "./wrapping.js";

const { Token, Type } = as;
const UNSIGNED_SHIFT = [Token.GreaterThan_GreaterThan_GreaterThan];
const UNARY_OPERATORS = [Token.Plus, Token.Minus, Token.Tilde];
export const CALCULATING_OPERATORS = [
  ...ARITHMETIC_OPERATORS,
  ...BITWISE_OPERATORS,
  ...SHIFT_OPERATORS,
];

export interface Formula {
  node: as.Expression;
  /** Empty for a literal or a value. */
  operands: Formula[];
  /** The type of its result, where the context does not give one. */
  type: as.Type;
  /** The values that it can have in JavaScript. */
  values: Interval;
  /** False for a formula of i32 literals alone. */
  hasNarrowValue: boolean;
  /** False if its result is always one of its values, unchanged, as in `flag ? a : b` for two u8s. */
  calculates: boolean;
  /** True if a shift such as `byte << 8` has given it a 32-bit type, where asc would keep it narrow. */
  isWidened: boolean;
  /** The differences in it that are not exact: see `wrapsBeforeRemainder`. */
  wrappedDifferences: Formula[];
}

/** True for an operator that gives the value of one of its operands. */
const selects = (node: as.Expression): boolean =>
  node instanceof as.TernaryExpression ||
  node instanceof as.CommaExpression ||
  hasOperator(node, LOGICAL_OPERATORS);

/** True for a node that can be the root of a formula that calculates. */
export const isOperation = (node: as.Expression): boolean =>
  selects(node) ||
  hasOperator(node, CALCULATING_OPERATORS) ||
  (node instanceof as.UnaryPrefixExpression &&
    UNARY_OPERATORS.includes(node.operator) &&
    integerValueOf(node) === undefined);

function leaf(node: as.Expression, type: as.Type, values = intervalOfType(type)): Formula {
  return {
    node,
    operands: [],
    type,
    values,
    hasNarrowValue: isNarrow(type),
    calculates: false,
    isWidened: false,
    wrappedDifferences: [],
  };
}

/** Finds formulas in the code of one function. */
export class FormulaReader {
  constructor(
    private readonly resolver: as.Resolver,
    private readonly flow: as.Flow,
  ) {}

  typeOf(node: as.Expression, expected: as.Type): as.Type | null {
    if (node instanceof as.CompiledExpression) return node.type;
    return this.resolver.resolveExpression(node, this.flow, expected, as.ReportMode.Swallow);
  }

  /**
   * Undefined if the expression is not a formula. As in asc, a literal takes the type that is expected
   * of it, or that of the operand to its left. So `1 << byte` is no formula where a u64 is expected.
   */
  read(node: as.Expression, expected: as.Type): Formula | undefined {
    node = withoutParentheses(node);
    if (!isOperation(node)) return this.readLeaf(node, expected);
    const [firstNode = node, secondNode] = operandsOf(node);
    const first = this.read(firstNode, expected);
    if (!first) return undefined;
    if (!secondNode) {
      const formula = { ...first, node, operands: [first] };
      return node instanceof as.UnaryPrefixExpression
        ? { ...formula, values: unaryInterval(node.operator, first.values), calculates: true }
        : formula;
    }
    const isShift = hasOperator(node, SHIFT_OPERATORS);
    const second =
      this.read(secondNode, first.type) ??
      (isShift && first.hasNarrowValue ? this.readWideCount(secondNode) : undefined);
    return second && combine(node, first, second);
  }

  private readLeaf(node: as.Expression, expected: as.Type): Formula | undefined {
    const type = this.typeOf(node, expected);
    const literal = integerValueOf(node);
    if (!type || !(isNarrow(type) || (type === Type.i32 && literal !== undefined)))
      return undefined;
    const value = literal ?? this.constantValueOf(node);
    const exactly = value === undefined ? undefined : spanning(Number(value));
    return leaf(node, type, exactly && fitsIn(exactly, type) ? exactly : undefined);
  }

  /** The value of a named constant, such as `FLAG` after `const FLAG: u8 = 4`. */
  private constantValueOf(node: as.Expression): bigint | undefined {
    if (node.kind !== as.NodeKind.Identifier) return undefined;
    const element = this.flow.lookup((node as as.IdentifierExpression).text);
    if (element instanceof as.Local && element.is(as.CommonFlags.Inlined))
      return BigInt(i64_low(element.constantIntegerValue));
    const isConstant = element instanceof as.Global && element.is(as.CommonFlags.Const);
    return isConstant && element.initializerNode
      ? integerValueOf(element.initializerNode)
      : undefined;
  }

  /** A narrow value may be shifted by an integer of any type. */
  private readWideCount(node: as.Expression): Formula | undefined {
    const isInteger = this.typeOf(node, Type.i32)?.isIntegerValue;
    return isInteger ? leaf(node, Type.i32, spanning(0, 31)) : undefined;
  }
}

function combine(node: as.Expression, first: Formula, second: Formula): Formula {
  const { operator } = node as as.BinaryExpression;
  if (wrapsBeforeRemainder(node, first))
    first = { ...leaf(cast(first.node, first.type), first.type), wrappedDifferences: [first] };
  let type = second.type.size > first.type.size ? second.type : first.type;
  let isWidened = first.isWidened || second.isWidened;
  if (hasOperator(node, SHIFT_OPERATORS)) {
    const { size } = first.type;
    const outgrowsType = size < 32 && (second.type.size > size || second.values.min >= size);
    isWidened = first.isWidened || outgrowsType;
    type = outgrowsType ? Type.i32 : first.type;
    if (first.isWidened && hasOperator(node, UNSIGNED_SHIFT)) type = Type.u32;
  }
  const values = selects(node)
    ? union(first.values, second.values)
    : binaryInterval(operator, first.values, second.values);
  return {
    node,
    operands: [first, second],
    type,
    values,
    hasNarrowValue: first.hasNarrowValue || second.hasNarrowValue,
    calculates: !selects(node) || first.calculates || second.calculates || !fitsIn(values, type),
    isWidened,
    wrappedDifferences: [...first.wrappedDifferences, ...second.wrappedDifferences],
  };
}

/**
 * True for `(head - tail) % size` on unsigned narrow values. Ring buffers rely on that difference
 * wrapping around, as it does for u32, so it is the one place where a formula is not exact.
 */
export const wrapsBeforeRemainder = (node: as.Expression, dividend: Formula): boolean =>
  hasOperator(node, [Token.Percent]) &&
  hasOperator(dividend.node, [Token.Minus]) &&
  isNarrow(dividend.type) &&
  dividend.type.isUnsignedIntegerValue &&
  dividend.values.min < 0;

/** True if the result or an intermediate value can be outside the range of an i32. */
export const overflowsI32 = (formula: Formula): boolean =>
  !fitsIn(formula.values, Type.i32) || formula.operands.some(overflowsI32);

/** The type in which an operator gives JavaScript's result, when that is then converted to `target`. */
function workingType(formula: Formula, target: as.Type): as.Type {
  const { node, operands } = formula;
  // JavaScript has no 64-bit operators, and a program that asks for a u64 wants all 64 bits.
  if (target === Type.u64) return target;
  if (hasOperator(node, UNSIGNED_SHIFT)) return Type.u32;
  const isTilde = node instanceof as.UnaryPrefixExpression && node.operator === Token.Tilde;
  if (isTilde || hasOperator(node, [...BITWISE_OPERATORS, ...SHIFT_OPERATORS])) return Type.i32;
  if (target.isFloatValue) return Type.f64;
  const fits = [formula, ...operands].every(({ values }) => fitsIn(values, Type.i32));
  return fits ? Type.i32 : Type.i64;
}

/** An expression that calculates the formula exactly, and then converts the result to `target`. */
export function calculateExactly(formula: Formula, target: as.Type): as.Expression {
  if (formula.operands.length === 0) return cast(formula.node, target);
  const type = workingType(formula, target);
  const operands = formula.operands.map((operand) => calculateExactly(operand, type));
  return cast(withOperands(formula.node, operands), target);
}
