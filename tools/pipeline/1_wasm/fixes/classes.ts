// Fixes the order in which asc initialises an object's fields, and its handling of interfaces and
// of readonly fields.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";
import { binaryenC } from "../passes/binaryen_c.js";
import type { Sources } from "../sources.js";
import { withoutParentheses } from "../syntax_tree.js";

const appendToBlock = binaryenC("BlockAppendChild");

export const fixClasses: CompilerChange = (Base) =>
  class extends Base {
    /** For each constructor, the blocks that hold its calls of `super`. */
    private readonly superCalls = new Map<as.Function, as.ExpressionRef[]>();

    constructor(program: as.Program, sources: Sources) {
      super(program, sources);
      const { resolver } = this;
      const overridesOf = resolver.resolveOverrides.bind(resolver);
      resolver.resolveOverrides = (method) => [
        ...new Set([...this.inheritedImplementations(method), ...(overridesOf(method) ?? [])]),
      ];
    }

    /**
     * In asc, a call through an interface traps if the class inherits that member from its base class.
     * Upstream: https://github.com/AssemblyScript/assemblyscript/issues/2968
     */
    private inheritedImplementations(method: as.Function): as.Function[] {
      const declaredIn = method.getBoundClassOrInterface();
      if (!(declaredIn instanceof as.Interface)) return [];
      return [...(declaredIn.implementers ?? [])].flatMap((owner) => {
        const member =
          owner instanceof as.Interface ? null : owner.getMember(method.declaration.name.text);
        let found: as.Function | null | undefined;
        if (member instanceof as.PropertyPrototype) {
          const property = this.resolver.resolveProperty(member);
          found = method.is(as.CommonFlags.Get)
            ? property?.getterInstance
            : property?.setterInstance;
        } else if (
          member instanceof as.FunctionPrototype &&
          !member.isAny(as.CommonFlags.Generic | as.CommonFlags.Abstract)
        ) {
          found = this.resolver.resolveFunction(member, null);
        }
        return found && !found.getBoundClassOrInterface()?.isAssignableTo(declaredIn)
          ? [found]
          : [];
      });
    }

    /**
     * asc compiles `instanceof` between an interface and an unrelated type to `false`, although a
     * subclass may belong to both. No upstream report was found.
     */
    private withRunTimeTest(test: as.InstanceOfExpression): as.Expression {
      const { resolver, currentFlow: flow } = this;
      const staticType = this.typeOf(test.expression)?.getClass();
      if (!staticType) return test;
      const types = new Map(flow.contextualTypeArguments);
      const testedType = resolver
        .resolveType(test.isType, flow, flow.sourceFunction, types, as.ReportMode.Swallow)
        ?.getClass();
      if (
        !testedType ||
        staticType.isAssignableTo(testedType) ||
        testedType.isAssignableTo(staticType)
      )
        return test;
      const mayHaveSubtypes = (each: as.Class): boolean =>
        each instanceof as.Interface ||
        [...this.program.elementsByName.values()].some(
          (other) => other instanceof as.ClassPrototype && other.basePrototype === each.prototype,
        );
      if (
        ![staticType, testedType].every(mayHaveSubtypes) ||
        ![staticType, testedType].some((each) => each instanceof as.Interface)
      )
        return test;
      const value = this.compileExpression(test.expression, as.Type.auto);
      const anything = this.program.objectInstance.type.asNullable();
      return as.Node.createInstanceOfExpression(
        as.Node.createCompiledExpression(value, anything, test.range),
        test.isType,
        test.range,
      );
    }

    override compileExpression(
      node: as.Expression,
      type: as.Type,
      constraints?: number,
    ): as.ExpressionRef {
      const inner = withoutParentheses(node);
      if (inner instanceof as.InstanceOfExpression && this.isUserCode(inner))
        node = this.withRunTimeTest(inner);
      const compiled = super.compileExpression(node, type, constraints);
      const callsSuper =
        node instanceof as.CallExpression && node.expression.kind === as.NodeKind.Super;
      if (!callsSuper || !this.isUserCode(node) || type !== as.Type.void) return compiled;
      const { sourceFunction, targetFunction } = this.currentFlow;
      // asc merges an unnamed block into its parent, and the field initialisers could not be added to it.
      const block = this.module.block(`super|${targetFunction.nextBreakId++}`, [compiled]);
      this.superCalls.set(sourceFunction, [...(this.superCalls.get(sourceFunction) ?? []), block]);
      return block;
    }

    /**
     * asc initialises a subclass's fields before it calls `super`, so the initialisers read zeros from
     * the base class, and its constructor overwrites their results. asc also initialises redeclared
     * fields first, instead of in source order. No upstream report was found.
     */
    override makeFieldInitializationInConstructor(
      owner: as.Class,
      steps: as.ExpressionRef[] = [],
    ): as.ExpressionRef[] {
      const { members } = owner;
      const blocks = this.superCalls.get(this.currentFlow.sourceFunction);
      this.superCalls.delete(this.currentFlow.sourceFunction);
      if (members && this.isUserCode(owner.declaration))
        owner.members = new Map(
          [...members].sort(
            ([, a], [, b]) => a.identifierNode.range.start - b.identifierNode.range.start,
          ),
        );
      if (!blocks) super.makeFieldInitializationInConstructor(owner, steps);
      for (const block of blocks ?? [])
        for (const step of super.makeFieldInitializationInConstructor(owner, []))
          appendToBlock(block, step);
      owner.members = members;
      return steps;
    }

    /** TypeScript lets a constructor assign its own readonly field even if the field has an initialiser. */
    override makeAssignment(...args: Parameters<as.Compiler["makeAssignment"]>): as.ExpressionRef {
      const [target, , , , owner] = args;
      const { sourceFunction } = this.currentFlow;
      const isOwnReadonlyField =
        target instanceof as.Property &&
        target.is(as.CommonFlags.Readonly) &&
        owner?.kind === as.NodeKind.This &&
        sourceFunction.is(as.CommonFlags.Constructor) &&
        target.getBoundClassOrInterface() === sourceFunction.parent;
      if (!isOwnReadonlyField) return super.makeAssignment(...args);
      target.unset(as.CommonFlags.Readonly);
      const compiled = super.makeAssignment(...args);
      target.set(as.CommonFlags.Readonly);
      return compiled;
    }
  };
