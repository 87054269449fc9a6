// asc calculates with 8-bit and 16-bit values in their own type, so `(bytes[0] << 8) | bytes[1]` loses
// the first byte. This fix calculates every formula (see formula.ts) as JavaScript does, and then
// converts the result:
//
//   - to the wider type, if the result is used as a wider number or compared with one;
//   - to the narrow type that the user has declared, which may wrap;
//   - otherwise to the type of its operands, as AssemblyScript documents, with a warning if it may wrap.
import * as as from "assemblyscript";
import type { CompilerChange } from "../../base_compiler.js";
import type { Sources } from "../../sources.js";
import {
  COMPARISON_OPERATORS,
  LOGICAL_OPERATORS,
  SHIFT_OPERATORS,
  cast,
  hasOperator,
  operandsOf,
  withOperands,
  withoutParentheses,
} from "../../syntax_tree.js";
import {
  type Formula,
  FormulaReader,
  calculateExactly,
  isOperation,
  overflowsI32,
  wrapsBeforeRemainder,
} from "./formula.js";
import { InferredTypes } from "./inferred_types.js";
import { fitsIn, intervalOfType, union } from "./intervals.js";
import { isNarrow } from "./wrapping.js";

const { Type } = as;

const isNumber = (type: as.Type | null | undefined): type is as.Type =>
  !!type && type !== Type.auto && type.isNumericValue && !type.isBooleanValue;

const isWider = (type: as.Type, than: as.Type): boolean =>
  type.isFloatValue || type.size > than.size;

/** The type to convert a formula to, where a number of type `context` is expected or stands beside it. */
function resultType(formula: Formula, context: as.Type): as.Type {
  if (!isNumber(context)) return formula.type;
  // asc gives `wide ? word : byte` the narrower type if it knows the condition, so that must still fit.
  const mayBeNarrowed = formula.isWidened || formula.node instanceof as.TernaryExpression;
  return isWider(context, formula.type) || (mayBeNarrowed && formula.hasNarrowValue)
    ? context
    : formula.type;
}

const needsExactness = (formula: Formula | undefined): formula is Formula =>
  !!formula?.calculates && (formula.hasNarrowValue || overflowsI32(formula));

export const fixNarrowArithmetic: CompilerChange = (Base) =>
  class extends Base {
    private readonly inferred = new InferredTypes((node) => this.elementOf(node));

    constructor(program: as.Program, sources: Sources) {
      super(program, sources);
      // The resolver picks the method in `((a << 8) | b).toString()`, so it must see the wider type.
      this.rewriteForResolver((node, flow, expected) => {
        const formula =
          isOperation(withoutParentheses(node)) &&
          new FormulaReader(this.resolver, flow).read(node, expected);
        return formula && formula.isWidened ? cast(node, formula.type) : node;
      });
    }

    private get formulas(): FormulaReader {
      return new FormulaReader(this.resolver, this.currentFlow);
    }

    override compileStatement(statement: as.Statement): as.ExpressionRef {
      const compiled = super.compileStatement(statement);
      if (statement instanceof as.VariableStatement && this.isOwnCode(statement))
        this.inferred.noteVariables(statement);
      return compiled;
    }

    override compileExpression(
      node: as.Expression,
      type: as.Type,
      constraints?: number,
    ): as.ExpressionRef {
      if (!this.isOwnCode(node)) return super.compileExpression(node, type, constraints);
      const inner = withoutParentheses(node);
      this.inferred.noteOperands(inner, type);
      this.checkAssignment(inner);
      return super.compileExpression(this.rewrite(inner, type), type, constraints);
    }

    private rewrite(node: as.Expression, expected: as.Type): as.Expression {
      if (hasOperator(node, COMPARISON_OPERATORS)) return this.rewriteComparison(node);
      const isCondition = expected === Type.bool || expected === Type.void;
      const isNot =
        node instanceof as.UnaryPrefixExpression && node.operator === as.Token.Exclamation;
      if (isNot || (isCondition && hasOperator(node, LOGICAL_OPERATORS)))
        return withOperands(
          node,
          operandsOf(node).map((each) => this.asCondition(each)),
        );
      if (!isOperation(node) || (expected === Type.void && !(node instanceof as.BinaryExpression)))
        return node;

      const formula = this.formulas.read(node, isCondition ? Type.auto : expected);
      if (!formula) return this.rewriteMixed(node, expected);
      if (!needsExactness(formula)) return node;
      if (isCondition) return this.asCondition(node);
      const target = resultType(formula, expected);
      if (this.inferred.has(node) || target !== expected || !formula.hasNarrowValue)
        this.warnIfWraps(formula, target);
      return this.calculate(formula, target);
    }

    private asCondition(node: as.Expression): as.Expression {
      const formula = this.formulas.read(node, Type.auto);
      return needsExactness(formula) ? this.calculate(formula, Type.i64) : node;
    }

    /** For an operation with a formula on one side and a wider number on the other, as in `(a + b) * scale`. */
    private rewriteMixed(node: as.Expression, expected: as.Type): as.Expression {
      const operands = operandsOf(node);
      // asc passes the expected type on to these operands, so they need no help.
      const isPassedOn =
        node instanceof as.TernaryExpression && isNumber(expected) && !isNarrow(expected);
      if (operands.length < 2 || isPassedOn || hasOperator(node, SHIFT_OPERATORS)) return node;
      const context = isNumber(expected) ? expected : Type.auto;
      const rewritten = operands.map((operand, index) => {
        const formula =
          isOperation(withoutParentheses(operand)) && this.formulas.read(operand, context);
        if (!formula || !formula.calculates || !formula.hasNarrowValue) return operand;
        const other = this.formulas.typeOf(
          operands[1 - index] ?? operand,
          index ? context : formula.type,
        );
        if (!isNumber(other) || isNarrow(other)) return operand;
        if (index === 0 && !other.isUnsignedIntegerValue && wrapsBeforeRemainder(node, formula)) {
          this.warnOfRemainder(formula);
          return cast(operand, formula.type);
        }
        return this.calculate(formula, resultType(formula, other));
      });
      return withOperands(node, rewritten);
    }

    /** Converts both sides to a type that holds all the values of either. */
    private rewriteComparison(node: as.Expression): as.Expression {
      const sides = operandsOf(node).map((side) => ({
        side,
        formula: this.formulas.read(side, Type.auto),
      }));
      if (!sides.some(({ formula }) => formula?.hasNarrowValue)) return node;
      const types = sides.map(
        ({ side, formula }) => formula?.type ?? this.formulas.typeOf(side, Type.auto),
      );
      if (!types.every(isNumber)) return node;

      const operands = sides.map(({ side, formula }, index) => {
        const [own = Type.i32, other = Type.i32] = [types[index], types[1 - index]];
        if (formula && (isWider(other, own) || !isNarrow(own)))
          return { values: formula.values, as: (type: as.Type) => this.calculate(formula, type) };
        // Between values of one narrow type, as in `sequence + 1 == next`, wrapping is documented.
        if (formula) this.warnIfWraps(formula, own);
        return { values: intervalOfType(own), as: (type: as.Type) => cast(cast(side, own), type) };
      });
      const values = union(...operands.map((operand) => operand.values));
      const common = types.some((type) => type.isFloatValue)
        ? Type.f64
        : ([Type.i32, Type.u32].find((type) => fitsIn(values, type)) ??
          (types.includes(Type.u64) && values.min >= 0 ? Type.u64 : Type.i64));
      return withOperands(
        node,
        operands.map((operand) => operand.as(common)),
      );
    }

    /** After `let value = bytes[0]`, nothing in the source says that `value` is narrow. */
    private checkAssignment(node: as.Expression): void {
      const assigned = this.inferred.valueAssignedToNarrowVariable(node);
      const formula = assigned && this.formulas.read(assigned.value, assigned.variable.type);
      if (!formula?.calculates || !assigned || fitsIn(formula.values, assigned.variable.type))
        return;
      const { name, type } = assigned.variable;
      this.warn(
        `\`${name}\` has the type ${type.toString(false)} of its first value, so this can wrap around: declare \`${name}\` as an i32, or as ${type.toString(false)} if that is intended`,
        node,
      );
    }

    private calculate(formula: Formula, target: as.Type): as.Expression {
      for (const difference of formula.wrappedDifferences) this.warnOfRemainder(difference);
      return calculateExactly(formula, target);
    }

    private warnOfRemainder({ node, type }: Formula): void {
      const name = type.toString(false);
      this.warn(
        `a negative difference wraps around as a ${name} here, and stays negative in JavaScript: write \`<${name}>(...)\` around it to wrap, or \`<i32>(...)\` to keep the sign`,
        node,
      );
    }

    private warnIfWraps(formula: Formula, type: as.Type): void {
      const mayWrap = isNarrow(type) || (type === Type.i32 && !formula.hasNarrowValue);
      if (!formula.calculates || !mayWrap || fitsIn(formula.values, type)) return;
      const [name, wider] = [
        type.toString(false),
        fitsIn(formula.values, Type.i32) ? "i32" : "i64",
      ];
      this.warn(
        `this has the type ${name}, and wraps around if it does not fit: write \`<${wider}>(...)\` around it for the whole value, or \`<${name}>(...)\` if wrapping is intended`,
        formula.node,
      );
    }
  };
