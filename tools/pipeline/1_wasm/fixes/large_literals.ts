// Keeps the value of integer literals that do not fit in an i32. asc gives an array literal or a
// conditional the type of its first value, so `[1, 0xff000000]` holds a negative number.
// No upstream report of this was found.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";
import type { Sources } from "../sources.js";
import {
  BITWISE_OPERATORS,
  LOGICAL_OPERATORS,
  cast,
  hasOperator,
  integerValueOf,
  operandsOf,
  operatorAppliedBy,
  withoutParentheses,
} from "../syntax_tree.js";

/** The expressions that `node` may take its value from: itself, or the branches of a conditional. */
function alternativesOf(node: as.Expression): as.Expression[] {
  node = withoutParentheses(node);
  const chooses = node instanceof as.TernaryExpression || hasOperator(node, LOGICAL_OPERATORS);
  return chooses ? operandsOf(node).flatMap(alternativesOf) : [node];
}

/** The type that holds all of these literals. Undefined if an i32 does, or if one is not an integer literal. */
function wideTypeFor(nodes: as.Expression[]): as.Type | undefined {
  const values = nodes.flatMap(alternativesOf).map(integerValueOf);
  if (!values.every((value) => value !== undefined)) return undefined;
  const reaches = (bit: bigint): boolean => values.some((value) => value >= 1n << bit);
  if (!reaches(31n)) return undefined;
  if (reaches(63n)) return as.Type.u64;
  return reaches(32n) || values.some((value) => value < 0) ? as.Type.i64 : as.Type.u32;
}

/** Adds the cast that makes asc infer a wide enough type, unless the context gives the type. */
function withWideType(node: as.Expression, expected: as.Type): as.Expression {
  const inner = withoutParentheses(node);
  if (inner instanceof as.ArrayLiteralExpression) {
    const [first, ...others] = inner.elementExpressions;
    const type = !expected.getClass()?.isArrayLike && wideTypeFor(inner.elementExpressions);
    return first && type
      ? as.Node.createArrayLiteralExpression([cast(first, type), ...others], inner.range)
      : node;
  }
  if (expected !== as.Type.auto && expected.isIntegerValue) return node;
  const type = wideTypeFor([inner]);
  if (!expected.isFloatValue) return type ? cast(inner, type) : node;
  // asc converts a literal to a float as an i64, which is right only below 2^63.
  const isHuge = (integerValueOf(inner) ?? 0n) >= 1n << 63n;
  return isHuge ? cast(cast(inner, as.Type.u64), expected) : node;
}

export const fixLargeLiterals: CompilerChange = (Base) =>
  class extends Base {
    /** JavaScript too converts these to signed 32-bit integers. */
    private readonly bitwiseOperands = new WeakSet<as.Node>();

    constructor(program: as.Program, sources: Sources) {
      super(program, sources);
      this.rewriteForResolver((node, _, expected) => withWideType(node, expected));
    }

    override compileExpression(
      node: as.Expression,
      type: as.Type,
      constraints?: number,
    ): as.ExpressionRef {
      if (!this.isOwnCode(node)) return super.compileExpression(node, type, constraints);
      const inner = withoutParentheses(node);
      if (
        inner instanceof as.BinaryExpression &&
        BITWISE_OPERATORS.includes(operatorAppliedBy(inner.operator) ?? inner.operator)
      )
        for (const operand of operandsOf(inner).flatMap(alternativesOf))
          this.bitwiseOperands.add(operand);
      return super.compileExpression(withWideType(node, type), type, constraints);
    }

    /** Next to an i32 variable, a large constant does become an i32. The variable's type cannot change. */
    override convertExpression(
      ...args: Parameters<as.Compiler["convertExpression"]>
    ): as.ExpressionRef {
      const [value, from, to, isExplicit, node] = args;
      if (
        from === as.Type.u32 &&
        to === as.Type.i32 &&
        !isExplicit &&
        this.isOwnCode(node) &&
        !this.bitwiseOperands.has(withoutParentheses(node))
      ) {
        const flags = as.ExpressionRunnerFlags.PreserveSideeffects;
        const constant = this.module.runExpression(value, flags);
        const signed = constant ? as.getConstValueI32(constant) : 0;
        if (signed < 0)
          this.warn(
            `${signed >>> 0} is used as an i32 here, and becomes ${signed}: use u32 or i64, or cast it with <i32> if that is intended`,
            node,
          );
      }
      return super.convertExpression(...args);
    }
  };
