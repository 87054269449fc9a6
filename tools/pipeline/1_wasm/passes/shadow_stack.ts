// Removes unnecessary stores to the shadow stack.
//
// asc copies every reference that a function handles to the shadow stack, where the collector can
// find it. But the collector runs only inside an allocation, so most of those copies are not
// needed. asc first marks each value to copy, and this pass removes a mark before it becomes code
// if:
// - it is on a local, and nothing that can run after the assignment collects; or
// - it is on an argument, and neither the call nor its later arguments collect; or
// - it is on an argument that is a local, which keeps the object alive for the whole call.
import * as as from "assemblyscript";
import binaryen from "binaryen";
import type { CompilerChange } from "../base_compiler.js";
import type { Sources } from "../sources.js";
import { binaryenC } from "./binaryen_c.js";

const MARK = "~lib/rt/__tostack";
const COLLECTOR = "~lib/nucleo/user/heap/collector/collectGarbage";
/** Stands for any function that an indirect call could reach. */
const ANY_FUNCTION = "*";

const FUNCTIONS = [
  ...(["GetNumFunctions", "GetFunctionByIndex", "FunctionGetName", "FunctionGetParams"] as const),
  ...([
    "ExpressionGetId",
    "LocalGetGetIndex",
    "LocalSetGetIndex",
    "LocalSetGetValue",
    "LocalSetSetValue",
  ] as const),
  ...(["CallGetTarget", "CallGetNumOperands", "CallGetOperandAt", "CallSetOperandAt"] as const),
  ...([
    "CallIndirectGetNumOperands",
    "CallIndirectGetOperandAt",
    "CallIndirectSetOperandAt",
  ] as const),
] as const;
const c = Object.fromEntries(FUNCTIONS.map((name) => [name, binaryenC(name)])) as Record<
  (typeof FUNCTIONS)[number],
  ReturnType<typeof binaryenC>
>;

/** A call or an assignment to a local. A function's steps are in the order in which they run. */
interface Step {
  expression: number;
  callee?: string;
  local?: number;
  /** The first step of the outermost loop around this one. */
  loopStart?: number;
}

interface Walker {
  visit(expression: number): void;
  walkFunction(func: number): void;
}

function stepsOfEach(compiler: as.Compiler): Map<string, Step[]> {
  const { module } = compiler;
  const nameAt = (address: number): string => {
    const name = module.readStringCached(address);
    if (!name) throw new Error("binaryen gave a function no name");
    return name;
  };
  // asc does not export its base class for passes, so take it from a pass that extends it.
  const Pass = Object.getPrototypeOf(compiler.shadowStack.constructor) as new (
    module: as.Module,
  ) => Walker;
  let steps: Step[] = [];
  class Recorder extends Pass {
    override visit(expression: number): void {
      const start = steps.length;
      super.visit(expression);
      const id = c.ExpressionGetId(expression);
      if (id === binaryen.CallId) {
        steps.push({
          expression,
          callee: nameAt(c.CallGetTarget(expression)),
        });
      } else if (id === binaryen.CallIndirectId) {
        steps.push({ expression, callee: ANY_FUNCTION });
      } else if (id === binaryen.LocalSetId) {
        steps.push({ expression, local: c.LocalSetGetIndex(expression) });
      } else if (id === binaryen.LoopId) {
        for (const step of steps.slice(start)) step.loopStart = start;
      }
    }
  }
  const recorder = new Recorder(module);
  const all = new Map<string, Step[]>();
  for (let index = 0; index < c.GetNumFunctions(module.ref); index++) {
    const func = c.GetFunctionByIndex(module.ref, index);
    all.set(nameAt(c.FunctionGetName(func)), (steps = []));
    recorder.walkFunction(func);
  }
  return all;
}

function functionsThatCollect(all: Map<string, Step[]>): Set<string> {
  const callers = new Map<string, Set<string>>();
  for (const [name, steps] of all) {
    for (const { callee } of steps)
      if (callee) callers.set(callee, (callers.get(callee) ?? new Set<string>()).add(name));
  }
  const collecting = new Set([COLLECTOR, ANY_FUNCTION]);
  for (const name of collecting)
    for (const caller of callers.get(name) ?? []) collecting.add(caller);
  return collecting;
}

/** A caller keeps its arguments alive. */
function managedParameters(program: as.Program, name: string): number[] {
  const instance = program.instancesByName.get(name);
  return instance instanceof as.Function ? instance.signature.getManagedOperandIndices() : [];
}

function trim(
  steps: Step[],
  collecting: Set<string>,
  parameters: number[],
  parameterCount: number,
): void {
  const marks = new Map(
    steps.flatMap((step, at) => (step.callee === MARK ? [[step.expression, at]] : [])),
  );
  const unmarked = (value: number): number =>
    marks.has(value) ? unmarked(c.CallGetOperandAt(value, 0)) : value;
  const collects = ({ callee = "" }: Step): boolean => collecting.has(callee);

  // A local is unsafe if any value that it gets, other than a constant, has no mark.
  const unsafe = new Set(Array(parameterCount).keys());
  for (const index of parameters) unsafe.delete(index);
  const lastCollection = steps.findLastIndex(collects);
  steps.forEach(({ expression, local, loopStart }, at) => {
    if (local === undefined) return;
    const value = c.LocalSetGetValue(expression);
    if (!marks.has(value) && c.ExpressionGetId(value) !== binaryen.ConstId) unsafe.add(local);
    if (lastCollection < (loopStart ?? at)) c.LocalSetSetValue(expression, unmarked(value));
  });

  steps.forEach(({ expression, callee }, at) => {
    if (!callee || callee === MARK) return;
    const kind = callee === ANY_FUNCTION ? "CallIndirect" : "Call";
    for (let index = 0; index < c[`${kind}GetNumOperands`](expression); index++) {
      const operand = c[`${kind}GetOperandAt`](expression, index);
      const markedAt = marks.get(operand);
      if (markedAt === undefined) continue;
      const [value, later] = [unmarked(operand), steps.slice(markedAt + 1, at + 1)];
      const local =
        c.ExpressionGetId(value) === binaryen.LocalGetId ? c.LocalGetGetIndex(value) : -1;
      const isKept =
        local >= 0 && !unsafe.has(local) && !later.some((step) => step.local === local);
      if (isKept || !later.some(collects)) c[`${kind}SetOperandAt`](expression, index, value);
    }
  });
}

function removeNeedlessMarks(compiler: as.Compiler): void {
  const { module, program } = compiler;
  const all = stepsOfEach(compiler);
  // If asc renamed either function, no function would seem to collect, and every mark would be
  // removed.
  for (const name of [MARK, COLLECTOR])
    if (!program.elementsByName.has(name)) throw new Error(`AssemblyScript has no ${name}`);
  const collecting = functionsThatCollect(all);
  for (const [name, steps] of all) {
    const types = as.expandType(c.FunctionGetParams(module.getFunction(name)));
    trim(steps, collecting, managedParameters(program, name), types.length);
  }
}

export const trimShadowStack: CompilerChange = (Base) =>
  class extends Base {
    constructor(program: as.Program, sources: Sources) {
      super(program, sources);
      const { shadowStack } = this;
      const instrument = shadowStack.walkModule.bind(shadowStack);
      shadowStack.walkModule = () => {
        removeNeedlessMarks(this);
        instrument();
      };
    }
  };
