// Describes a module's types, globals and locals for gdb. The scripts in tools/debug read this
// description.
import * as as from "assemblyscript";
import type { ShownType, Variables } from "../../modules.js";
import type { LocalScopes } from "../base_compiler.js";
import type { Sources } from "../sources.js";

const KINDS: Record<string, ShownType["kind"]> = {
  "~lib/string/String": "string",
  "~lib/array/Array": "array",
  "~lib/staticarray/StaticArray": "static",
  "~lib/map/Map": "map",
  "~lib/set/Set": "map",
  "~lib/function/Function": "function",
  "~lib/nucleo/abi/table/Table": "table",
};

class Types {
  readonly all: ShownType[] = [];
  private readonly indices = new Map<as.Class | as.Type, number>();

  constructor(private readonly program: as.Program) {}

  indexOf(type: as.Type): number {
    const key = type.getClass() ?? type;
    const known = this.indices.get(key);
    if (known !== undefined) return known;
    const place = this.all.length;
    this.indices.set(key, place);
    // A class may refer to itself, so give it its index before describing it.
    this.all.push({ kind: "unsigned", size: type.byteSize });
    this.all[place] = key instanceof as.Class ? this.ofClass(key) : this.ofValue(key);
    return place;
  }

  private ofValue(type: as.Type): ShownType {
    const size = type.byteSize;
    if (type.getSignature()) return { kind: "function", size };
    if (type.isBooleanValue) return { kind: "bool", size };
    if (type.isFloatValue) return { kind: "float", size };
    return { kind: type.isSignedIntegerValue ? "signed" : "unsigned", size };
  }

  private ofClass(of: as.Class): ShownType {
    const { program } = this;
    const isTyped = of.base === program.arrayBufferViewInstance && of.isArrayLike;
    const kind = isTyped ? "typed" : (KINDS[of.prototype.internalName] ?? "object");
    const fields: ShownType["fields"] = {};
    for (const [name, member] of of.members ?? []) {
      const property = (member as as.PropertyPrototype).instance;
      if (property?.isField) fields[name] = [property.memoryOffset, this.indexOf(property.type)];
    }
    const entry = program.instancesByName.get(of.internalName.replace("<", "Entry<"));
    const item =
      kind === "map"
        ? (entry as as.Class | undefined)?.type
        : isTyped
          ? of.getArrayValueType()
          : kind !== "object" && of.typeArguments?.[0];
    return {
      kind,
      size: 4,
      name: of.prototype.name,
      bytes: of.nextMemoryOffset,
      fields,
      ...(item && { item: this.indexOf(item) }),
      ...(!of.hasDecorator(as.DecoratorFlags.Unmanaged) && { id: of.id }),
    };
  }
}

/** `constants` has the value of each global that never changes. */
export function variablesOf(
  program: as.Program,
  sources: Sources,
  scopes: LocalScopes,
  constants: Map<string, string>,
): Variables {
  const types = new Types(program);
  const variables: Variables = { types: types.all, globals: [], functions: {}, places: {} };
  const sourceOf = ({ declaration }: as.DeclaredElement): ReturnType<Sources["get"]> =>
    sources.get(declaration.range.source.normalizedPath);
  for (const element of program.managedClasses.values()) types.indexOf(element.type);

  for (const element of program.elementsByName.values()) {
    const isGlobal = element instanceof as.Global || element instanceof as.EnumValue;
    if (!isGlobal || !element.is(as.CommonFlags.Compiled)) continue;
    const { name, internalName: symbol, parent } = element;
    const { file = "", owner } = sourceOf(element) ?? {};
    if (owner !== "user" && owner !== "nucleo") continue;
    variables.globals.push({
      name: parent instanceof as.File ? name : `${parent.name}.${name}`,
      symbol,
      file,
      isUsers: owner === "user",
      type: types.indexOf(element.type),
      value: constants.get(symbol),
    });
  }

  for (const element of program.instancesByName.values()) {
    if (!(element instanceof as.Function) || !element.is(as.CommonFlags.Compiled)) continue;
    const taken = new Set<string>();
    variables.functions[element.internalName] = element.localsByIndex.flatMap((local) => {
      const { name, index, type } = local;
      // This is how asc renames a local that has the same name as another in the function.
      const stored = taken.has(name) ? `${name}|${index}` : name;
      taken.add(name);
      const isTemporary = /^(\d|__|\W)/.test(name);
      return isTemporary ? [] : { name, stored, type: types.indexOf(type), ...scopes.get(local) };
    });
  }
  return variables;
}
