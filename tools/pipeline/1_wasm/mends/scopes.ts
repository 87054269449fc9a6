// Mends asc where a name stands for the wrong variable. No report of these was found upstream.
import * as as from "assemblyscript";
import { FlowMended } from "./flow.js";

const { Node } = as;

const declaredIn = (statement: as.Statement): as.VariableDeclaration[] =>
  statement instanceof as.VariableStatement ? statement.declarations : [];

export class ScopesMended extends FlowMended {
  /** The statements that stand directly in a case of a switch. */
  private readonly inCases = new Set<as.Statement>();

  /** Whether the user has declared this name further out. A built-in, such as `max`, does not count. */
  private isTakenFrom(scope: { lookup(name: string): as.Element | null }, name: string): boolean {
    const found = scope.lookup(name);
    return (
      found instanceof as.Local ||
      (found instanceof as.DeclaredElement && this.isUsers(found.declaration))
    );
  }

  override compileStatement(statement: as.Statement): as.ExpressionRef {
    if (!this.isUsers(statement)) return super.compileStatement(statement);
    if (statement instanceof as.DoStatement)
      return super.compileStatement(this.withOwnScope(statement));
    if (statement instanceof as.SwitchStatement)
      for (const each of statement.cases.flatMap(({ statements }) => statements))
        this.inCases.add(each);
    const compiled = super.compileStatement(statement);
    if (this.inCases.has(statement)) this.shareWithLaterCases(statement);
    return compiled;
  }

  /** Each case has a scope of its own, so a later one would reach past its variable to an outer one. */
  private shareWithLaterCases(statement: as.Statement): void {
    const around = this.currentFlow.parent;
    for (const { name } of declaredIn(statement)) {
      const local = this.currentFlow.getScopedLocal(name.text);
      if (local && around && this.isTakenFrom(around, name.text))
        (around.scopedLocals ??= new Map()).set(name.text, local);
    }
  }

  /** The condition of `do ... while` sees the body's variables, which must not hide outer ones. */
  private withOwnScope(loop: as.DoStatement): as.Statement {
    const { body, condition, range } = loop;
    const declared = body instanceof as.BlockStatement ? body.statements.flatMap(declaredIn) : [];
    if (!declared.some(({ name }) => this.isTakenFrom(this.currentFlow, name.text))) return loop;
    return Node.createDoStatement(Node.createBlockStatement([body], range), condition, range);
  }

  /** An inner function looks past the locals of the block that it is in, and may find a global. */
  override compileFunction(instance: as.Function, force?: boolean): boolean {
    const { flow } = instance;
    if (flow.outer && !instance.is(as.CommonFlags.Compiled) && this.isUsers(instance.declaration)) {
      const lookUp = instance.lookup.bind(instance);
      instance.lookup = (name, isType) =>
        (isType ? null : (flow.getScopedLocal(name) ?? flow.outer?.lookupLocal(name))) ??
        lookUp(name, isType);
    }
    return super.compileFunction(instance, force);
  }

  /** A field's initialiser sees the constructor's variables, which must not hide outer ones. */
  override makeFieldInitializationInConstructor(
    owner: as.Class,
    steps?: as.ExpressionRef[],
  ): as.ExpressionRef[] {
    const flow = this.currentFlow;
    const locals = flow.scopedLocals;
    if (!locals || flow.isInline || !this.isUsers(owner.declaration))
      return super.makeFieldInitializationInConstructor(owner, steps);
    flow.scopedLocals = new Map(
      [...locals].filter(([name]) => !this.isTakenFrom(owner.parent, name)),
    );
    const result = super.makeFieldInitializationInConstructor(owner, steps);
    flow.scopedLocals = locals;
    return result;
  }
}
