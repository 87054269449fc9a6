"""Replaces gdb's `print`, `info locals` and `info args` with versions that understand TypeScript's variables."""

import re
import struct

import gdb
from values import Memory, Value, read

NAME = re.compile(r"[A-Za-z_]\w*")
TOKEN = re.compile(r"""[$.]?\w+|"(?:[^"\\]|\\.)*"|'.*?'|.""", re.S)
ASSIGNMENT = re.compile(r"(?<![=!<>])=(?!=)")


def plain(symbol: str) -> str:
    """A name without its punctuation, which wasm2c and binaryen each encode in their own way."""
    text = re.sub(r"0x([0-9A-F]{2})", lambda code: chr(int(code[1], 16)), symbol)
    return re.sub(r"%2C|\\[0-9a-f]{2}|[^A-Za-z0-9]", "", text)


class Program:
    """The variables of all three modules, as the compiler describes them."""

    def __init__(self, facts: dict) -> None:
        self.modules = {name: facts[name]["variables"] for name in ("user", "io", "system")}
        self.instance_room = self.constant("abi/layout/INSTANCE_ROOM")
        self.functions = {
            plain(f"w2c_{module}_{name}"): (module, locals_)
            for module, variables in self.modules.items()
            for name, locals_ in variables["functions"].items()
        }

    def declaration(self, path: str) -> dict:
        """The description of a global of the `system` module, given its file in kernel/ and its name."""
        return next(each for each in self.modules["system"]["globals"] if each["symbol"] == f"~lib/nucleo/{path}")

    def constant(self, path: str) -> int:
        """The value of a constant of `system`. It needs no running machine."""
        return int(self.declaration(path)["value"])

    def kernel_global(self, path: str) -> Value:
        return self.value_of("system", self.declaration(path))

    def memory(self, module: str) -> Memory:
        """A module's linear memory. The register r15 points at that of the running process."""
        base = gdb.parse_and_eval("(unsigned long)" + ("$r15" if module == "user" else f"{module}_memory"))
        return Memory(self.modules[module]["types"], int(base))

    def locals(self, frame: gdb.Frame, wanted=lambda _symbol: True) -> dict:
        """The locals in scope at the frame's line. An inner variable hides an outer one of the same name."""
        symbol = gdb.execute(f"info symbol {frame.pc() - (frame.level() > 0)}", to_string=True).split()[0]
        module, locals_ = self.functions.get(plain(symbol), (None, []))
        symbols, block = {}, frame.block() if module else None
        while block and not block.is_static:
            symbols = {**{each.name: each for each in block}, **symbols}
            block = block.superblock
        line, found = frame.find_sal().line, {}
        for local in locals_:
            stored = symbols.get(local["stored"])
            if stored and wanted(stored) and local.get("from", 0) <= line <= local.get("to", line):
                value = stored.value(frame)
                data = read(int(value.address), value.type.sizeof)
                found[local["name"]] = self.memory(module).decode(local["type"], data)
        return found

    def global_(self, name: str, frame: gdb.Frame):
        """Finds a global by name. It prefers the frame's file, then the user's files, then the ce driver."""
        table = frame.find_sal().symtab
        file = table.fullname() if table else ""
        found = [(module, each) for module, all in self.modules.items() for each in all["globals"] if each["name"] == name]
        found.sort(key=lambda pair: (pair[1]["file"] != file, not pair[1]["isUsers"], "/ce/ce/" not in pair[1]["symbol"]))
        values = (self.value_of(module, each) for module, each in found)
        return next((value for value in values if value), None)

    def value_of(self, module: str, variable: dict):
        """The value of a global, or None if the compiler has removed it."""
        memory, constant = self.memory(module), variable.get("value")
        type_ = memory.types[variable["type"]]
        if constant is not None and type_["kind"] == "float":
            return Value(memory, type_, float(constant))
        if constant is not None:
            return memory.decode(variable["type"], struct.pack("<Q", int(constant) % 2**64))
        place = self.modules[module]["places"].get(variable["symbol"])
        if place is None:
            return None
        start = memory.base - self.instance_room if module == "user" else self.instance(module)
        return memory.decode(variable["type"], read(start + place, type_["size"]))

    def driver_numbers(self, names: list) -> dict:
        """The numbers that the ce driver keeps under these names, as globals or as fields of a global."""
        found = {}
        for variable in self.modules["io"]["globals"]:
            value = "/drivers/ce/ce/" in variable["symbol"] and self.value_of("io", variable)
            if value:
                found[variable["name"]] = value
                fields = value.type.get("fields", {}) if value.number else {}
                found.update({name: value.stored(name) for name in names if name in fields})
        return {name: found[name].number for name in names if name in found and found[name].is_number}

    def instance(self, module: str) -> int:
        return int(gdb.parse_and_eval(f"(unsigned long)&{module}_instance"))

    def evaluate(self, text: str):
        """Returns a `Value` for a variable, a field or an item. For other text, it replaces those with numbers, for gdb to evaluate."""
        frame = gdb.selected_frame()
        locals_, tokens, parts = self.locals(frame), TOKEN.findall(text.strip()), []
        while tokens:
            token = tokens.pop(0)
            value = NAME.fullmatch(token) and (locals_.get(token) or self.global_(token, frame))
            if NAME.fullmatch(token) and not value and tokens and tokens[0].startswith("."):
                # A static field, or a value of an enum.
                value = self.global_(token + tokens[0], frame)
                del tokens[: bool(value)]
            while value and tokens and (tokens[0] == "[" or NAME.fullmatch(tokens[0][1:]) and tokens[0][0] == "."):
                token = tokens.pop(0)
                value = value.item(self.number(enclosed(tokens))) if token == "[" else value.field(token[1:])
            parts.append(value or token)
        if len(parts) == 1 and isinstance(parts[0], Value):
            return parts[0]
        return "".join(literal(part) if isinstance(part, Value) else part for part in parts)

    def number(self, text: str):
        result = self.evaluate(text)
        return result.number if isinstance(result, Value) else int(gdb.parse_and_eval(result))


def literal(value: Value) -> str:
    return f"({value.number}{'L' * isinstance(value.number, int)})"


def enclosed(tokens: list) -> str:
    """Removes and returns the tokens up to the ] that matches the [ just removed."""
    depth, text = 1, ""
    while tokens:
        token = tokens.pop(0)
        depth += (token == "[") - (token == "]")
        if depth == 0:
            return text
        text += token
    raise gdb.GdbError("A ] is missing.")


def define(name: str, help_: str, action, *completer: int) -> None:
    def invoke(_self, argument: str, _from_tty: bool) -> None:
        try:
            action(argument)
        except gdb.error as error:
            raise gdb.GdbError(str(error)) from error

    type("Command", (gdb.Command,), {"__doc__": help_, "invoke": invoke})(name, gdb.COMMAND_DATA, *completer)


def install(program: Program) -> None:
    def show(argument: str) -> None:
        form, text = re.fullmatch(r"(/\w+|)\s*(.*)", argument.strip(), re.S).groups()
        result = text if not text or ASSIGNMENT.search(text) else program.evaluate(text)
        if isinstance(result, Value) and not form:
            print(f"${gdb.add_history(gdb.Value(result.number))} = {result.show()}")
        else:
            # `call` is gdb's own `print` under another name.
            gdb.execute(f"call {form} {literal(result) if isinstance(result, Value) else result or '$'}")

    def listing(are_arguments: bool):
        def action(_argument: str) -> None:
            found = program.locals(gdb.selected_frame(), lambda symbol: symbol.is_argument == are_arguments)
            lines = [f"{name} = {value.show()}" for name, value in found.items()]
            print("\n".join(lines) or ("No arguments." if are_arguments else "No locals."))

        return action

    define("print", "Show a variable, a field, an item or an expression of them.", show, gdb.COMPLETE_EXPRESSION)
    define("info locals", "Show the local variables that are in scope.", listing(False))
    define("info args", "Show this function's arguments.", listing(True))
    members = {"__doc__": "The number that a TypeScript expression gives.", "invoke": lambda _, text: program.number(text.string())}
    type("Function", (gdb.Function,), members)("ts")
