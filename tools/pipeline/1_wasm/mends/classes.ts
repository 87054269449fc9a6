// Mends asc where it builds an object in the wrong order, or cannot find its method.
import * as as from "assemblyscript";
import { binaryenC } from "../binaryen_c.js";
import { unbracketed } from "../nodes.js";
import type { Sources } from "../sources.js";
import { ScopesMended } from "./scopes.js";

const appendToBlock = binaryenC("BlockAppendChild");

export class ClassesMended extends ScopesMended {
  /** For each constructor, the blocks that hold its calls of `super`. */
  private readonly superCalls = new Map<as.Function, as.ExpressionRef[]>();

  constructor(program: as.Program, sources: Sources) {
    super(program, sources);
    const { resolver } = this;
    const overridesOf = resolver.resolveOverrides.bind(resolver);
    resolver.resolveOverrides = (method) => [
      ...new Set([...this.inheritedFor(method), ...(overridesOf(method) ?? [])]),
    ];
  }

  /**
   * A call through an interface traps if the class has that member from its base.
   * Upstream: https://github.com/AssemblyScript/assemblyscript/issues/2968
   */
  private inheritedFor(method: as.Function): as.Function[] {
    const contract = method.getBoundClassOrInterface();
    if (!(contract instanceof as.Interface)) return [];
    return [...(contract.implementers ?? [])].flatMap((owner) => {
      const member =
        owner instanceof as.Interface ? null : owner.getMember(method.declaration.name.text);
      let found: as.Function | null | undefined;
      if (member instanceof as.PropertyPrototype) {
        const property = this.resolver.resolveProperty(member);
        found = method.is(as.CommonFlags.Get) ? property?.getterInstance : property?.setterInstance;
      } else if (
        member instanceof as.FunctionPrototype &&
        !member.isAny(as.CommonFlags.Generic | as.CommonFlags.Abstract)
      ) {
        found = this.resolver.resolveFunction(member, null);
      }
      return found && !found.getBoundClassOrInterface()?.isAssignableTo(contract) ? [found] : [];
    });
  }

  /**
   * asc takes `instanceof` between an interface and an unrelated type to be false, though a subclass
   * may be both. No report was found upstream.
   */
  private askedAtRunTime(test: as.InstanceOfExpression): as.Expression {
    const { resolver, currentFlow: flow } = this;
    const known = this.typeOf(test.expression)?.getClass();
    if (!known) return test;
    const types = new Map(flow.contextualTypeArguments);
    const asked = resolver
      .resolveType(test.isType, flow, flow.sourceFunction, types, as.ReportMode.Swallow)
      ?.getClass();
    if (!asked || known.isAssignableTo(asked) || asked.isAssignableTo(known)) return test;
    const isOpen = (each: as.Class): boolean =>
      each instanceof as.Interface ||
      [...this.program.elementsByName.values()].some(
        (other) => other instanceof as.ClassPrototype && other.basePrototype === each.prototype,
      );
    if (
      ![known, asked].every(isOpen) ||
      ![known, asked].some((each) => each instanceof as.Interface)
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
    const inner = unbracketed(node);
    if (inner instanceof as.InstanceOfExpression && this.isUsers(inner))
      node = this.askedAtRunTime(inner);
    const compiled = super.compileExpression(node, type, constraints);
    const callsSuper =
      node instanceof as.CallExpression && node.expression.kind === as.NodeKind.Super;
    if (!callsSuper || !this.isUsers(node) || type !== as.Type.void) return compiled;
    const { sourceFunction, targetFunction } = this.currentFlow;
    // With a name, asc leaves the block whole.
    const block = this.module.block(`super|${targetFunction.nextBreakId++}`, [compiled]);
    this.superCalls.set(sourceFunction, [...(this.superCalls.get(sourceFunction) ?? []), block]);
    return block;
  }

  /**
   * asc sets a subclass's fields before it calls `super`, so they read zeros from the base, and the
   * base overwrites them. It also sets first those that the base has too. No report was found upstream.
   */
  override makeFieldInitializationInConstructor(
    owner: as.Class,
    steps: as.ExpressionRef[] = [],
  ): as.ExpressionRef[] {
    const { members } = owner;
    const blocks = this.superCalls.get(this.currentFlow.sourceFunction);
    this.superCalls.delete(this.currentFlow.sourceFunction);
    if (members && this.isUsers(owner.declaration))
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
}
