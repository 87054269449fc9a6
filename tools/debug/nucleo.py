"""What `nucleo debug` loads into gdb: it attaches, and adds commands that show the kernel's state.

The layout of that state comes from the compiler, so nothing here repeats an offset.
"""

import json
import os
import sys
from types import SimpleNamespace

import gdb
from gdb.FrameDecorator import FrameDecorator

sys.dont_write_bytecode = True
sys.path.insert(0, os.environ["NUCLEO_HELPERS"])
import variables  # noqa: E402
from ring import show_rings  # noqa: E402

FACTS = {}
for facts in json.loads(os.environ["NUCLEO_FACTS"]):
    with open(facts, encoding="utf-8") as file:
        FACTS.update(json.load(file))
PROGRAM = variables.Program(FACTS)


def number(address: int, size: int) -> int:
    return int.from_bytes(gdb.selected_inferior().read_memory(address, size), "little")


class Module:
    """The linear memory of `system` or `io`."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.layout = FACTS[name]["layout"]

    @property
    def base(self) -> int:
        return int(gdb.parse_and_eval(f"(unsigned long){self.name}_memory"))

    def constant(self, name: str) -> int:
        return self.layout["constants"][f"{self.name}/{name}"]

    def variable(self, name: str) -> int:
        return int(gdb.parse_and_eval(f"{self.name}_instance.{name}"))

    def object(self, kind: str, pointer: int, index: int = 0) -> SimpleNamespace:
        shape = self.layout["classes"][f"{self.name}/{kind}"]
        data = bytes(gdb.selected_inferior().read_memory(self.base + pointer + index * shape["size"], shape["size"]))
        fields = shape["fields"].items()
        return SimpleNamespace(**{name: int.from_bytes(data[at : at + size], "little") for name, (at, size) in fields})

    def string(self, pointer: int) -> str:
        size = number(self.base + pointer - 4, 4)
        return bytes(gdb.selected_inferior().read_memory(self.base + pointer, size)).decode("utf-16le")


system, io = Module("system"), Module("io")
FIRST_KERNEL_SEMAPHORE = system.layout["constants"]["abi/limits/MAX_SEMAPHORES"]


def command(action):
    """Makes a function a gdb command of the same name, with its docstring as the help."""

    def invoke(_self, _argument: str, _from_tty: bool) -> None:
        try:
            booted = system.variable("userProcesses") > 0 or system.variable("kernelSemaphores") > 0
        except gdb.error:
            booted = False
        if not booted:
            raise gdb.GdbError("The kernel is not running: set a breakpoint and continue first.")
        action()

    members = {"__doc__": action.__doc__, "invoke": invoke}
    return type(action.__name__, (gdb.Command,), members)(action.__name__, gdb.COMMAND_STATUS)


def semaphore_name(identifier: int) -> str:
    if identifier < FIRST_KERNEL_SEMAPHORE:
        return str(identifier)
    slot = system.base + system.constant("process/semaphore/names") + 4 * (identifier - FIRST_KERNEL_SEMAPHORE)
    return f"{identifier} ({io.string(number(slot, 4))})"


@command
def processes() -> None:
    """List the processes: priority, and what each is doing."""
    running = system.object("process/process/Process", system.variable("current")).id
    states = {"Nothing": "ready", "Timer": "sleeps in delay", "Alarm": "sleeps", "Interrupt": "waits for an interrupt"}
    reasons = {system.constant(f"process/process/Wait.{name}") % 2**32: text for name, text in states.items()}
    first_kernel = system.constant("process/process/FIRST_KERNEL_PROCESS")
    print("  id  priority  state")
    for index in range(system.constant("process/process/PROCESS_COUNT")):
        process = system.object("process/process/Process", system.constant("process/process/processes"), index)
        state = reasons.get(process.waitsFor) or f"waits on semaphore {semaphore_name(process.waitsFor)}"
        if index == running:
            state = "running" if index else "idle"
        elif not process.alive:
            continue
        elif index == first_kernel and state == "ready":
            state = "waits for a process to end"
        print(f"{index:4}  {'kernel' if index >= first_kernel else process.priority:>8}  {state}")


@command
def semaphores() -> None:
    """List the semaphores: count, and who waits, in waking order."""
    kernel = range(FIRST_KERNEL_SEMAPHORE, FIRST_KERNEL_SEMAPHORE + system.variable("kernelSemaphores"))
    for identifier in [*range(system.variable("userSemaphores")), *kernel]:
        count = number(system.base + system.constant("process/semaphore/counts") + 8 * identifier, 8)
        waiters = []
        pointer = system.object("process/queue/Queue", system.constant("process/semaphore/waiters"), identifier).first
        while pointer:
            process = system.object("process/process/Process", pointer)
            waiters.append(str(process.id))
            pointer = process.next
        waiting = f", waiting: {' '.join(waiters)}" if waiters else ""
        print(f"semaphore {semaphore_name(identifier)}: count {count}{waiting}")


@command
def ring() -> None:
    """Show the ce card's ring: its positions, and who owns each buffer."""
    show_rings(PROGRAM.driver_numbers(["toread", "old_head"]))


class LastStop(gdb.Breakpoint):
    """Stops just before something ends, while there is still a stack to look at."""

    def __init__(self, place: str, message: str) -> None:
        super().__init__(place, internal=True)
        self.silent, self.message = True, message

    def stop(self) -> bool:
        print(f"\n{self.message}")
        return True


class WithoutTemporaries(FrameDecorator):
    """For `bt full`. The build gives its own names only to the variables that TypeScript has."""

    def frame_locals(self):
        return [each for each in super().frame_locals() or [] if not each.symbol().name.startswith(("var_", "__"))]


class TypeScriptFrames:
    """A frame filter that keeps the C glue out of `bt`."""

    name, priority, enabled = "typescript", 100, True

    def filter(self, frames):
        return (WithoutTemporaries(frame) for frame in frames if (frame.filename() or "").endswith(".ts"))


def attach() -> None:
    for setting in ("confirm off", "pagination off", "breakpoint pending off"):
        gdb.execute(f"set {setting}")
    # `step` passes over the glue and AssemblyScript's standard library.
    for pattern in ("wasm2c", "boot/*", "std/assembly/*", "std/assembly/*/*", "kernel/user/runtime.ts", "kernel/user/console.ts", "kernel/user/show.ts", "kernel/user/heap.ts"):
        gdb.execute(f"skip -gfile {pattern}", to_string=True)
    gdb.execute(f"target remote {os.environ['NUCLEO_SOCKET']}", to_string=True)
    if "enabled" in gdb.execute("monitor info kvm", to_string=True):
        # KVM's breakpoints are written into the code, so that must have been loaded first.
        gdb.execute("thbreak kernel_main", to_string=True)
        gdb.execute("continue", to_string=True)
    LastStop("diagnosis/faults.ts:endCulprit", "A process is aborted, or the kernel panics: `bt` shows where.")
    LastStop("hardware/power.ts:stop", "The machine is about to halt. Look around, then `quit`.")
    gdb.frame_filters[TypeScriptFrames.name] = TypeScriptFrames()
    variables.install(PROGRAM)
    print("The machine is stopped before boot. Try: break main, break FILE.ts:LINE, continue, next, step, bt.")
    print("Once it runs: print, info locals, processes, semaphores, ring.")


attach()
