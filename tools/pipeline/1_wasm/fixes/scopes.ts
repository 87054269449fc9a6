// Fixes the places where asc resolves a name to the wrong variable. No upstream report of these was found.
import * as as from "assemblyscript";
import type { CompilerChange } from "../base_compiler.js";

const { Node } = as;

const declaredIn = (statement: as.Statement): as.VariableDeclaration[] =>
  statement instanceof as.VariableStatement ? statement.declarations : [];

export const fixScopes: CompilerChange = (Base) =>
  class extends Base {
    /** The statements that are directly inside a case of a switch. */
    private readonly caseStatements = new Set<as.Statement>();

    /** True if the user has declared this name in `scope` or outside it. A built-in such as `max` does not count. */
    private isDeclaredIn(
      scope: { lookup(name: string): as.Element | null },
      name: string,
    ): boolean {
      const found = scope.lookup(name);
      return (
        found instanceof as.Local ||
        (found instanceof as.DeclaredElement && this.isUserCode(found.declaration))
      );
    }

    override compileStatement(statement: as.Statement): as.ExpressionRef {
      if (!this.isUserCode(statement)) return super.compileStatement(statement);
      if (statement instanceof as.DoStatement)
        return super.compileStatement(this.withOwnScope(statement));
      if (statement instanceof as.SwitchStatement)
        for (const each of statement.cases.flatMap(({ statements }) => statements))
          this.caseStatements.add(each);
      const compiled = super.compileStatement(statement);
      if (this.caseStatements.has(statement)) this.shareWithLaterCases(statement);
      return compiled;
    }

    /** asc gives each case its own scope, so a later case would find an outer variable instead of this one. */
    private shareWithLaterCases(statement: as.Statement): void {
      const switchFlow = this.currentFlow.parent;
      for (const { name } of declaredIn(statement)) {
        const local = this.currentFlow.getScopedLocal(name.text);
        if (local && switchFlow && this.isDeclaredIn(switchFlow, name.text))
          (switchFlow.scopedLocals ??= new Map()).set(name.text, local);
      }
    }

    /** asc lets the condition of `do ... while` see the body's variables, which then hide outer ones. */
    private withOwnScope(loop: as.DoStatement): as.Statement {
      const { body, condition, range } = loop;
      const declared = body instanceof as.BlockStatement ? body.statements.flatMap(declaredIn) : [];
      if (!declared.some(({ name }) => this.isDeclaredIn(this.currentFlow, name.text))) return loop;
      return Node.createDoStatement(Node.createBlockStatement([body], range), condition, range);
    }

    /** asc does not show an inner function the locals of its block, so it may find a global of the same name. */
    override compileFunction(instance: as.Function, force?: boolean): boolean {
      const { flow } = instance;
      if (
        flow.outer &&
        !instance.is(as.CommonFlags.Compiled) &&
        this.isUserCode(instance.declaration)
      ) {
        const lookUp = instance.lookup.bind(instance);
        instance.lookup = (name, isType) =>
          (isType ? null : (flow.getScopedLocal(name) ?? flow.outer?.lookupLocal(name))) ??
          lookUp(name, isType);
      }
      return super.compileFunction(instance, force);
    }

    /** asc lets a field's initialiser see the constructor's variables, which then hide outer ones. */
    override makeFieldInitializationInConstructor(
      owner: as.Class,
      steps?: as.ExpressionRef[],
    ): as.ExpressionRef[] {
      const flow = this.currentFlow;
      const locals = flow.scopedLocals;
      if (!locals || flow.isInline || !this.isUserCode(owner.declaration))
        return super.makeFieldInitializationInConstructor(owner, steps);
      flow.scopedLocals = new Map(
        [...locals].filter(([name]) => !this.isDeclaredIn(owner.parent, name)),
      );
      const result = super.makeFieldInitializationInConstructor(owner, steps);
      flow.scopedLocals = locals;
      return result;
    }
  };
