"""The script that `nucleo debug` loads into gdb. It attaches to QEMU, and adds commands that show the kernel's state.

The compiler describes the kernel's variables and types, so no address or offset is repeated here.
"""

import json
import os
import sys

import gdb
from gdb.FrameDecorator import FrameDecorator

sys.dont_write_bytecode = True
sys.path.insert(0, os.environ["NUCLEO_HELPERS"])
import variables  # noqa: E402
from ring import show_rings  # noqa: E402
from values import Value  # noqa: E402

FACTS = {}
for facts in json.loads(os.environ["NUCLEO_FACTS"]):
    with open(facts, encoding="utf-8") as file:
        FACTS.update(json.load(file))
PROGRAM = variables.Program(FACTS)
FIRST_KERNEL_SEMAPHORE = PROGRAM.constant("abi/limits/MAX_SEMAPHORES")


def system(name: str) -> Value:
    """A global of kernel/system/process, such as "scheduler/current"."""
    return PROGRAM.kernel_global(f"system/process/{name}")


def command(action):
    """Makes a function a gdb command of the same name, with its docstring as the help."""

    def invoke(_self, _argument: str, _from_tty: bool) -> None:
        try:
            booted = system("lifecycle/userProcesses").number > 0 or system("semaphore/kernelSemaphores").number > 0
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
    pointer = system("semaphore/names").item(identifier - FIRST_KERNEL_SEMAPHORE).number
    return f"{identifier} ({PROGRAM.memory('io').string(pointer)})"


@command
def processes() -> None:
    """List the processes, with the priority and the state of each."""
    running = system("scheduler/current").field("id").number
    states = {"Nothing": "ready", "Timer": "sleeps in delay", "Alarm": "sleeps", "Interrupt": "waits for an interrupt"}
    reasons = {system(f"process/Wait.{name}").number: text for name, text in states.items()}
    first_kernel = system("process/FIRST_KERNEL_PROCESS").number
    table = system("process/processes")
    print("  id  priority  state")
    for index in range(system("process/PROCESS_COUNT").number):
        process = table.item(index)
        if index != running and not process.field("alive").number:
            continue
        reason = process.field("waitsFor").number
        state = reasons.get(reason) or f"waits on semaphore {semaphore_name(reason)}"
        if index == running:
            state = "running" if index else "idle"
        elif index == first_kernel and state == "ready":
            state = "waits for a process to end"
        print(f"{index:4}  {'kernel' if index >= first_kernel else process.field('priority').number:>8}  {state}")


@command
def semaphores() -> None:
    """List the semaphores, with the count of each and its waiters in waking order."""
    kernel = range(FIRST_KERNEL_SEMAPHORE, FIRST_KERNEL_SEMAPHORE + system("semaphore/kernelSemaphores").number)
    counts, queues = system("semaphore/counts"), system("semaphore/waiters")
    for identifier in [*range(system("semaphore/userSemaphores").number), *kernel]:
        waiters, process = [], queues.item(identifier).field("first")
        while process.number:
            waiters.append(str(process.field("id").number))
            process = process.field("next")
        waiting = f", waiting: {' '.join(waiters)}" if waiters else ""
        print(f"semaphore {semaphore_name(identifier)}: count {max(counts.item(identifier).number, 0)}{waiting}")


@command
def ring() -> None:
    """Show the ce card's ring: its positions, and who owns each buffer."""
    show_rings(PROGRAM.driver_numbers(["toread", "old_head"]))


class LastStop(gdb.Breakpoint):
    """Stops just before a process or the machine ends, while its stack can still be inspected."""

    def __init__(self, place: str, message: str) -> None:
        super().__init__(place, internal=True)
        self.silent, self.message = True, message

    def stop(self) -> bool:
        print(f"\n{self.message}")
        return True


class WithoutTemporaries(FrameDecorator):
    """Hides wasm2c's temporary variables from `bt full`."""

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
    for pattern in ("wasm2c", "boot/*", "std/assembly/*", "std/assembly/*/*", "kernel/user/runtime.ts", "kernel/user/console.ts", "kernel/user/show.ts", "kernel/user/heap/*"):
        gdb.execute(f"skip -gfile {pattern}", to_string=True)
    gdb.execute(f"target remote {os.environ['NUCLEO_SOCKET']}", to_string=True)
    if "enabled" in gdb.execute("monitor info kvm", to_string=True):
        # KVM's breakpoints are written into the code, so that must have been loaded first.
        gdb.execute("thbreak kernel_main", to_string=True)
        gdb.execute("continue", to_string=True)
    LastStop("diagnosis/faults.ts:abortOrHalt", "A process is aborted, or the kernel panics: `bt` shows where.")
    LastStop("hardware/power.ts:stop", "The machine is about to halt. Look around, then `quit`.")
    gdb.frame_filters[TypeScriptFrames.name] = TypeScriptFrames()
    variables.install(PROGRAM)
    print("The machine is stopped before boot. Try: break main, break FILE.ts:LINE, continue, next, step, bt.")
    print("Once it runs: print, info locals, processes, semaphores, ring.")


attach()
