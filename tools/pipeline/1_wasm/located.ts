// asc's compiler, aware of where in the user's code it is. Each of our changes extends it.
import * as as from "assemblyscript";
import type { Sources } from "./sources.js";

export class Located extends as.Compiler {
  /** The innermost code of the user's that is being compiled. After a crash, where that was. */
  place: as.Range | undefined;
  /** For each function and each diagnostic, the user's code that led to it. */
  readonly causes = new Map<string | as.DiagnosticMessage, as.Range | undefined>();
  private attributed = 0;

  constructor(
    program: as.Program,
    private readonly sources: Sources,
  ) {
    super(program);
  }

  protected isUsers({ range }: as.Node): boolean {
    return this.sources.get(range.source.normalizedPath)?.owner === "user";
  }

  protected elementOf(node: as.Expression): as.Element | null {
    return this.resolver.lookupExpression(
      node,
      this.currentFlow,
      as.Type.auto,
      as.ReportMode.Swallow,
    );
  }

  protected typeOf(node: as.Expression): as.Type | null {
    return this.resolver.resolveExpression(
      node,
      this.currentFlow,
      as.Type.auto,
      as.ReportMode.Swallow,
    );
  }

  protected warn(message: string, { range }: as.Node): void {
    this.warning(as.DiagnosticCode.User_defined_0, range, message, null, null);
  }

  private attribute(): void {
    for (const each of this.diagnostics.slice(this.attributed)) this.causes.set(each, this.place);
    this.attributed = this.diagnostics.length;
  }

  protected at<T>(node: as.Node, work: () => T): T {
    if (!this.isUsers(node)) return work();
    const outer = this.place;
    this.attribute();
    this.place = node.range;
    const result = work();
    this.attribute();
    this.place = outer;
    return result;
  }

  override compileFunction(instance: as.Function, force?: boolean): boolean {
    if (!this.causes.get(instance.internalName)) this.causes.set(instance.internalName, this.place);
    return super.compileFunction(instance, force);
  }
}
