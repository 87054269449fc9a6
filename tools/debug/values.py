"""Decodes and formats TypeScript values. gdb itself sees only numbers, which may be offsets in a wasm memory."""

import json
import struct
from dataclasses import dataclass

import gdb

MAX_ITEMS, MAX_DEPTH, MAX_TEXT = 100, 4, 1000
# A table does not know its length, so only this many of its items are shown.
TABLE_ITEMS = 8
NUMBERS = ("unsigned", "signed", "float", "bool")


def read(address: int, size: int) -> bytes:
    return bytes(gdb.selected_inferior().read_memory(address, size)) if size else b""


@dataclass
class Memory:
    """A module's types, and where its linear memory is."""

    types: list
    base: int

    def word(self, pointer: int) -> int:
        return int.from_bytes(read(self.base + pointer, 4), "little")

    def string(self, pointer: int) -> str:
        return read(self.base + pointer, self.word(pointer - 4)).decode("utf-16le")

    def decode(self, place: int, data: bytes) -> "Value":
        kind, size = self.types[place]["kind"], self.types[place]["size"]
        if kind == "float":
            return Value(self, self.types[place], struct.unpack("<f" if size == 4 else "<d", data[:size])[0])
        return Value(self, self.types[place], int.from_bytes(data[:size], "little", signed=kind == "signed"))

    def load(self, place: int, pointer: int) -> "Value":
        return self.decode(place, read(self.base + pointer, self.types[place]["size"]))

    def count(self, number: int) -> "Value":
        return Value(self, {"kind": "unsigned"}, number)


@dataclass
class Value:
    """A number, or a reference, which is an offset in its memory."""

    memory: Memory
    type: dict
    number: float

    @property
    def is_number(self) -> bool:
        return self.type["kind"] in NUMBERS

    @property
    def own_type(self) -> dict:
        """The object's actual class, which may be a subclass. The collector stores its id 8 bytes before the object."""
        if self.type["kind"] != "object" or "id" not in self.type:
            return self.type
        own = self.memory.word(self.number - 8)
        return next((each for each in self.memory.types if each.get("id") == own), self.type)

    @property
    def is_message(self) -> bool:
        """A driver's `Message`, whose payload follows it."""
        return self.type.get("name") == "Message" and "id" not in self.type and "len" in self.type["fields"]

    def stored(self, name: str) -> "Value":
        offset, place = self.own_type["fields"][name]
        return self.memory.load(place, self.number + offset)

    def length(self) -> int:
        kind = self.type["kind"]
        if kind in ("array", "map"):
            return self.stored("length_" if kind == "array" else "entriesCount").number
        size = self.stored("byteLength").number if kind == "typed" else self.memory.word(self.number - 4)
        return size // (2 if kind == "string" else self.memory.types[self.type["item"]]["size"])

    def field(self, name: str) -> "Value":
        kind = self.type["kind"]
        if not self.is_number and self.number == 0:
            raise gdb.GdbError(f"That is null, so it has no {name}.")
        if (name, kind) == ("size", "map") or (name == "length" and kind in ("string", "array", "static", "typed")):
            return self.memory.count(self.length())
        if name == "payload" and self.is_message:
            return self.memory.count(self.number + self.type["bytes"])
        if self.is_number or name not in self.own_type.get("fields", {}):
            raise gdb.GdbError(f"There is no field called {name}. Methods and getters cannot be run from here.")
        return self.stored(name)

    def item(self, index: int) -> "Value":
        kind = self.type["kind"]
        if kind not in ("table", "array", "static", "typed") or self.number == 0:
            raise gdb.GdbError("That is not a table or an array.")
        if kind != "table" and not 0 <= index < self.length():
            raise gdb.GdbError(f"The index {index} is out of range: the length is {self.length()}.")
        item = self.memory.types[self.type["item"]]
        if kind == "table" and "bytes" in item:
            return Value(self.memory, item, self.number + index * item["bytes"])
        start = self.stored("dataStart").number if kind in ("array", "typed") else self.number
        return self.memory.load(self.type["item"], start + index * item["size"])

    def entries(self):
        """The entries of a map or a set, in order. The lowest bit of an entry's last field marks a deleted entry."""
        entry = self.memory.types[self.type["item"]]
        align = max(self.memory.types[place]["size"] for _, place in entry["fields"].values())
        size = -(-entry["bytes"] // align) * align
        for index in range(self.stored("entriesOffset").number):
            each = Value(self.memory, entry, self.stored("entries").number + index * size)
            if not each.stored("taggedNext").number & 1:
                yield [each.stored(name) for name in entry["fields"] if name != "taggedNext"]

    def show(self, around: tuple = ()) -> str:
        """`around` lists the objects that contain this one, to detect cycles."""
        kind = self.type["kind"]
        if self.is_number:
            return str(self.number) if kind != "bool" else "true" if self.number else "false"
        if self.number == 0 or kind == "function":
            return "a function" if self.number else "null"
        if (self.number, kind) in around or (len(around) == MAX_DEPTH and kind != "string"):
            return "..."
        try:
            return self.contents((*around, (self.number, kind)))
        except gdb.MemoryError:
            return f"<nothing at {self.number:#x}>"

    def contents(self, around: tuple) -> str:
        kind = self.type["kind"]
        if kind == "string":
            return self.text(self.number, 2 * self.length(), "utf-16le")
        if kind == "object":
            own = self.own_type
            parts = [f"{name} = {self.stored(name).show(around)}" for name in own["fields"]]
            if self.is_message:
                parts.append(f"payload = {self.text(self.field('payload').number, self.stored('len').number, 'utf-8')}")
            return f"{own['name']} {{{', '.join(parts)}}}"
        count = TABLE_ITEMS if kind == "table" else self.length()
        if kind == "map":
            entries = zip(range(MAX_ITEMS), self.entries()) if count else ()
            parts = [" => ".join(each.show(around) for each in entry) for _, entry in entries]
        else:
            parts = [self.item(index).show(around) for index in range(min(count, MAX_ITEMS))]
        listed = ", ".join(parts + ["..."] * (kind == "table" or count > MAX_ITEMS))
        return f"{self.type['name']} {{{listed}}}" if kind == "map" else f"[{listed}]"

    def text(self, pointer: int, size: int, encoding: str) -> str:
        text = read(self.memory.base + pointer, min(size, MAX_TEXT)).decode(encoding, "replace")
        return json.dumps(text, ensure_ascii=False) + "..." * (size > MAX_TEXT)
