"""The logic as one C99 file. Outside `KUBUN_MAIN` it calls no library.

The station's memory is one global, so that every address is a constant. Given a pointer instead, avr-gcc 5.4 at -Os
loses track of a register and reads the wrong addresses, and its code is a third larger.
"""

from collections.abc import Iterator, Sequence
from importlib.resources import files
from typing import TypeVar

from lc.exporters.header import header
from lc.exporters.names import as_fields
from lc.exporters.program import Program, Step
from lc.exporters.syntax import INDENT, Syntax, wrapped

# With & and | there are no branches. The code is up to half smaller than with && and ||, and compiles faster.
C = Syntax("true", "false", " & ", " | ", "!", "up[{}]", "{}", "/* {} */")
# The most that C99 makes every compiler take.
MAX_ENUMERATORS, MAX_STRING = 1023, 4095
# An optimiser's time grows faster than the length of a function.
STEPS_A_PART = 32
BYTES_A_LITERAL = 100

_Item = TypeVar("_Item")

_HOW_TO_CALL = """\
How to call it:
    kubun_reset();                  once, at start-up
    kubun.up[in_...] = ...;         then in each cycle: write the inputs,
    kubun_cycle();                  work the equations,
    ... = kubun.up[out_...];        and read the outputs.
Include this file in one of yours. Or compile it apart, and include it with KUBUN_DECLARATIONS_ONLY defined.

Compiled with -DKUBUN_MAIN it is a program. For each line that it reads (the inputs that are up, separated by tabs)
it works one cycle and prints one line (the relays that are up). With --vectors it checks `kubun export --vectors`."""

_INTERFACE = """\
struct kubun_memory {
    bool up[KUBUN_INPUTS + KUBUN_RELAYS];
    kubun_count counted[%s];
};

#ifdef __cplusplus
extern "C" {
#endif
extern struct kubun_memory kubun;
void kubun_reset(void);
void kubun_cycle(void);
#ifdef __cplusplus
}
#endif

#endif /* KUBUN_DECLARED */

#ifndef KUBUN_DECLARATIONS_ONLY

/* Joined into one function, the parts of a large station would take far longer to compile. */
#ifdef __GNUC__
#define KUBUN_PART static __attribute__((noinline)) void
#else
#define KUBUN_PART static void
#endif

struct kubun_memory kubun;

void kubun_reset(void)
{
    /* Volatile, or the compiler may turn the loop into a call of memset. */
    volatile unsigned char *byte = (volatile unsigned char *)&kubun;
    while (byte != (volatile unsigned char *)(&kubun + 1))
        *byte++ = 0;
}
"""

_DELAY = """\
/* An on-delay timer: up if it is energised now, and was in each of the last `cycles` cycles. */
static bool kubun_delay(kubun_count *counted, kubun_count cycles, bool energised)
{
    if (!energised) {
        *counted = 0;
        return false;
    }
    if (*counted >= cycles)
        return true;
    ++*counted;
    return false;
}
"""


def c_lines(program: Program) -> Iterator[str]:
    yield from ("/*", *(f" * {line}".rstrip() for line in header(program, _HOW_TO_CALL)), " */", "")
    yield from _declarations(program)
    if program.timers:
        yield _DELAY
    parts = list(_batches(program.steps, STEPS_A_PART))
    yield "/* The equations, in order. A relay that is read before its own equation has last cycle's value. */\n"
    for number, steps in enumerate(parts):
        yield from _part(number, steps)
    yield "void kubun_cycle(void)\n{"
    yield from (f"{INDENT}kubun_part_{number}();" for number in range(len(parts)))
    yield "}\n\n#ifdef KUBUN_MAIN\n"
    yield from _name_tables(program)
    yield files(__package__).joinpath("main.c").read_text(encoding="ascii")
    yield "#endif /* KUBUN_MAIN */\n#endif /* KUBUN_DECLARATIONS_ONLY */"


def cycle_symbol(program: Program) -> str:
    """C99 tells external names apart by their first 31 characters."""
    return f"kubun_cycle_{program.logic_hash[:16]}"


def _batches(items: Sequence[_Item], size: int) -> Iterator[Sequence[_Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def _declarations(program: Program) -> Iterator[str]:
    yield "#ifndef KUBUN_DECLARED\n#define KUBUN_DECLARED\n\n#include <stdbool.h>\n"
    yield f'#define KUBUN_LOGIC_HASH "{program.logic_hash}"'
    yield "/* So that an object file of other logic, whose places differ, fails to link. */"
    yield f"#define kubun_cycle {cycle_symbol(program)}"
    yield f"#define KUBUN_CYCLE_MS {program.cycle_ms}UL"
    yield f"#define KUBUN_INPUTS {len(program.inputs)}UL"
    yield f"#define KUBUN_RELAYS {len(program.relays)}UL"
    yield f"#define KUBUN_TIMERS {len(program.timers)}UL\n"
    yield "/* Places in `up`: the inputs, and then the relays in the order of their equations. */"
    for batch in _batches(list(enumerate(program.variables)), MAX_ENUMERATORS):
        yield "enum {"
        for place, each in batch:
            yield from C.declared(f"{each.identifier} = {place},", each.legend)
        yield "};\n"
    yield f"/* The longest timer counts {program.longest_timer} cycles. */"
    yield f"typedef unsigned {'short' if program.longest_timer < 2**16 else 'long'} kubun_count;\n"
    yield _INTERFACE % ("KUBUN_TIMERS" if program.timers else 1)


def _part(number: int, steps: Sequence[Step]) -> Iterator[str]:
    yield f"KUBUN_PART kubun_part_{number}(void)\n{{\n{INDENT}bool *const up = kubun.up;"
    if any(step.timers for step in steps):
        yield f"{INDENT}kubun_count *const counted = kubun.counted;"
    for step in steps:
        yield from ("", *C.remark(step.relay.legend))
        for timer in step.timers:
            arguments = f"&counted[{timer.number}], {timer.cycles}, {C.spelt(timer.energised)}"
            yield from wrapped(f"const bool {timer.identifier} = kubun_delay({arguments});")
        yield from wrapped(f"up[{step.relay.identifier}] = {C.spelt(step.expr)};")
    yield "}\n"


def _name_tables(program: Program) -> Iterator[str]:
    names = [field.encode() for field in as_fields(each.name for each in program.variables)]
    inputs = names[: len(program.inputs)]
    yield f"#define KUBUN_LONGEST_INPUT {max(map(len, inputs))}\n"
    yield "/* In UTF-8, by place. */\nstatic const char *const kubun_names[] = {"
    for name in names:
        yield from _string(name)
    yield "};\n\n/* The places of the inputs, in the order of strcmp. */\nstatic const unsigned long kubun_sorted[] = {"
    yield from wrapped(", ".join(map(str, sorted(range(len(inputs)), key=inputs.__getitem__))), "")
    yield "};\n"


def _string(name: bytes) -> list[str]:
    if len(name) > MAX_STRING:
        return wrapped("(const char[]){" + "".join(f"'\\{byte:03o}', " for byte in name) + "0},")
    # An octal escape ends after three digits, which a hexadecimal one does not.
    spelt = [chr(byte) if 32 <= byte < 127 and byte not in b'"\\?*' else f"\\{byte:03o}" for byte in name]
    return ["\n".join(f'{INDENT}"{"".join(piece)}"' for piece in _batches(spelt, BYTES_A_LITERAL)) + ","]
