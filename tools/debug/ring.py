"""gdb's `ring` command. It asks the card where its rings are, so it works with any driver."""

import re

import gdb

RING_SIZE = 8
DESCRIPTOR_SIZE = 8


def card_property(name: str) -> str:
    """Unlike a read of the HEAD register, this does not acknowledge the interrupt."""
    text = gdb.execute(f"monitor qom-get card {name}", to_string=True).strip()
    if not re.fullmatch(r"\d+|true|false", text):
        raise gdb.GdbError("This machine has no ce card.")
    return text


def physical_words(address: int, count: int) -> list:
    """32-bit words of physical memory, as the card sees them. Empty if the address is not in RAM."""
    text = gdb.execute(f"monitor xp /{count}wx {address}", to_string=True)
    words = [int(word, 16) for word in re.findall(r"0x[0-9a-f]{8}", text)]
    return words if len(words) == count else []


def is_between(index: int, start: int, end: int) -> bool:
    return (index - start) % RING_SIZE < (end - start) % RING_SIZE


class Ring:
    """The receive ring, or with the prefix "tx" the transmit ring."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix.upper()
        self.head, self.tail, self.base = (int(card_property(prefix + name)) for name in ("head", "tail", "ring"))
        self.is_chained = not prefix and card_property("chain") == "true"

    def contents(self, address: int, second_word: int) -> str:
        """What a descriptor's buffer holds. Empty if the descriptor has no buffer."""
        if self.is_chained:
            return f"{second_word & 0xFFFF} bytes, {'the end of a message' if second_word >> 16 else 'and more follow'}"
        header = physical_words(address, 3) if address else []
        if not header:
            return ""
        source, destination, size = header
        return f"{size} bytes to {destination}" if self.prefix else f"{size} bytes from {source}"

    def state(self, index: int, descriptor: list, toread) -> str:
        if is_between(index, self.head, self.tail):
            return f"the card's, {(self.prefix and self.contents(*descriptor)) or 'empty'}"
        if self.prefix:
            return "the driver's"
        if toread is not None:
            is_unread = is_between(index, toread, self.head)
            return (is_unread and self.contents(*descriptor)) or "the driver's, spare"
        # The card cannot tell whether the driver has read a buffer. The one at TAIL is never unread.
        contents = index != self.tail and self.contents(*descriptor)
        return f"the driver's, last held {contents}" if contents else "the driver's"

    def show(self, driver_positions: dict) -> None:
        positions = {f"{self.prefix}HEAD": self.head, f"{self.prefix}TAIL": self.tail, **driver_positions}
        print(" ".join(f"{name}={value}" for name, value in positions.items()))
        words = physical_words(self.base, RING_SIZE * DESCRIPTOR_SIZE // 4) if self.base else []
        if not words:
            problem = f"is {self.base:#x}, which is not in RAM" if self.base else "has not been set"
            print(f"  {self.prefix}RING {problem}, so the card has no descriptors.")
            return
        for index in range(RING_SIZE):
            address, second_word = descriptor = words[2 * index : 2 * index + 2]
            size = f"len={second_word & 0xFFFF:<3} eop={second_word >> 16}" if self.is_chained else f"len={second_word:<5}"
            state = self.state(index, descriptor, driver_positions.get("toread"))
            marks = " ".join(name for name, value in positions.items() if value == index)
            print(f"  {index}  addr={address:#010x} {size} {state:<23} {marks}".rstrip())


def show_rings(driver_positions: dict) -> None:
    """`driver_positions` has the driver's own `toread` and `old_head`, if it has variables of those names."""
    receive, transmit = Ring(""), Ring("tx")
    if transmit.base and not receive.base:
        transmit.show(driver_positions)
        return
    receive.show(driver_positions)
    if transmit.head != transmit.tail:
        transmit.show({})
