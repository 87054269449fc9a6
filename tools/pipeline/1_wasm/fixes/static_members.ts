// In a static method, JavaScript's `this` is the class through which the method was called. In asc it
// is always the class that declares the method. Upstream: https://github.com/AssemblyScript/assemblyscript/issues/1364
//
// That class is known at compile time. So a static method or accessor that uses `this` or `super` is
// compiled once more for each subclass that it is called through, much like a generic function.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";
import type { Sources } from "../sources.js";
import { nodesUnder, withoutParentheses } from "../syntax_tree.js";

const { NodeKind: Kind } = as;

const usesThis = (method: as.FunctionPrototype): boolean =>
  [...nodesUnder(method.declaration)].some(({ kind }) => kind === Kind.This || kind === Kind.Super);

/** The class that declares a static member and the class that `this` stands for in it. */
interface StaticContext {
  declaringClass: as.ClassPrototype;
  thisClass: as.ClassPrototype;
}

export const fixStaticMembers: CompilerChange = (Base) =>
  class extends Base {
    /** The copies made for subclasses, by the member's name and the subclass's. */
    private readonly copies = new Map<string, as.Element | null>();
    private readonly thisClassOfCopy = new Map<as.FunctionPrototype, as.ClassPrototype>();
    private globalBeingCompiled: as.Global | undefined;

    constructor(program: as.Program, sources: Sources) {
      super(program, sources);
      const { resolver } = this;
      const lookUp = resolver.lookupExpression.bind(resolver);
      resolver.lookupExpression = (node, flow, ...rest) => {
        const inner = withoutParentheses(node);
        if (!this.isUserCode(inner)) return lookUp(node, flow, ...rest);
        const context = this.staticContextOf(flow);
        if (context && inner.kind === Kind.This) return context.thisClass;
        if (context?.declaringClass.basePrototype && inner.kind === Kind.Super)
          return context.declaringClass.basePrototype;

        const member = lookUp(node, flow, ...rest);
        if (!member?.is(as.CommonFlags.Static) || !(inner instanceof as.PropertyAccessExpression))
          return member;
        // Looking up the class changes this field, which asc reads after each lookup.
        const { currentThisExpression } = resolver;
        const thisClass =
          inner.expression.kind === Kind.Super
            ? context?.thisClass
            : this.elementOf(inner.expression, flow);
        resolver.currentThisExpression = currentThisExpression;
        const isInherited = thisClass instanceof as.ClassPrototype && thisClass !== member.parent;
        return isInherited ? this.inheritedBy(thisClass, member) : member;
      };
    }

    /** Undefined unless the code is in a static method, accessor or field initialiser. */
    private staticContextOf({ sourceFunction }: as.Flow): StaticContext | undefined {
      const isTopLevel = sourceFunction === sourceFunction.file.startFunction;
      const member = isTopLevel ? this.globalBeingCompiled : sourceFunction;
      const declaringClass = member?.is(as.CommonFlags.Static) && member.parent;
      if (!(declaringClass instanceof as.ClassPrototype)) return undefined;
      const thisClass = this.thisClassOfCopy.get(sourceFunction.prototype) ?? declaringClass;
      return { declaringClass, thisClass };
    }

    private inheritedBy(subclass: as.ClassPrototype, member: as.Element): as.Element | null {
      const key = `${member.internalName} ${subclass.internalName}`;
      if (!this.copies.has(key)) this.copies.set(key, this.copyMember(member, subclass));
      return this.copies.get(key) ?? null;
    }

    private copyMember(member: as.Element, subclass: as.ClassPrototype): as.Element | null {
      if (member instanceof as.FunctionPrototype) return this.copyMethod(member, subclass);
      if (!(member instanceof as.Property)) return member;
      const { name, parent, declaration, getterPrototype, setterPrototype } = member.prototype;
      const copy = new as.PropertyPrototype(name, parent, declaration as as.FunctionDeclaration);
      copy.getterPrototype = getterPrototype && this.copyMethod(getterPrototype, subclass);
      copy.setterPrototype = setterPrototype && this.copyMethod(setterPrototype, subclass);
      return this.resolver.resolveProperty(copy);
    }

    /** The copy keeps the original's parent, so its other names still resolve in the original's file. */
    private copyMethod(
      method: as.FunctionPrototype,
      subclass: as.ClassPrototype,
    ): as.FunctionPrototype {
      if (!usesThis(method)) return method;
      const copy = new as.FunctionPrototype(
        `${method.name}<${subclass.internalName}>`,
        method.parent,
        method.declaration as as.FunctionDeclaration,
        method.decoratorFlags,
      );
      this.thisClassOfCopy.set(copy, subclass);
      return copy;
    }

    override compileGlobal(global: as.Global): boolean {
      const outer = this.globalBeingCompiled;
      this.globalBeingCompiled = global;
      const compiled = super.compileGlobal(global);
      this.globalBeingCompiled = outer;
      return compiled;
    }

    /** In JavaScript, assigning an inherited static field gives the subclass a field of its own. */
    override makeAssignment(...args: Parameters<as.Compiler["makeAssignment"]>): as.ExpressionRef {
      const [target, , , , owner] = args;
      const isStaticField = target instanceof as.Global && target.is(as.CommonFlags.Static);
      const subclass = isStaticField && owner && this.isUserCode(owner) && this.elementOf(owner);
      if (owner && subclass instanceof as.ClassPrototype && subclass !== target.parent) {
        const field = `${target.parent.name}.${target.name}`;
        this.warn(
          `this assigns \`${field}\`, where JavaScript would give ${subclass.name} its own \`${target.name}\`: write \`${field}\`, or declare the field in ${subclass.name} too`,
          owner,
        );
      }
      return super.makeAssignment(...args);
    }
  };
