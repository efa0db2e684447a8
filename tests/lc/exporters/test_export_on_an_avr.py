"""The C, run in a simulated 8-bit processor. Only running it shows 16-bit arithmetic, or a compiler's slip."""

import subprocess
from functools import reduce
from itertools import groupby

import pytest
from exporter_support import (
    SHIPPED,
    compiled,
    exercised_inputs,
    made_up,
    plain_states,
    program_of,
    random_inputs,
    random_program,
    tool,
)

from lc.logic.form import Delay

pytestmark = pytest.mark.long

# A run is: its cycles, a checksum of the relays, and the inputs that change before it, each plus one, then a zero.
HARNESS = """
#define KUBUN_DECLARATIONS_ONLY
#include "logic.c"
#include <avr/io.h>
#include <avr/pgmspace.h>
static const unsigned runs[] PROGMEM = {%s, 0};
int main(void)
{
    const unsigned *next = runs;
    const char *verdict = "agrees\\n";
    kubun_reset();
    for (unsigned cycles; (cycles = pgm_read_word(next++));) {
        const unsigned expected = pgm_read_word(next++);
        for (unsigned input; (input = pgm_read_word(next++));)
            kubun.up[input - 1] = !kubun.up[input - 1];
        while (cycles--) {
            unsigned sum = 0;
            kubun_cycle();
            for (unsigned place = KUBUN_INPUTS; place < KUBUN_INPUTS + KUBUN_RELAYS; place++)
                sum = 31 * sum + kubun.up[place];
            if (sum != expected)
                verdict = "differs\\n";
        }
    }
    for (UCSR0B = 1 << TXEN0; *verdict; UDR0 = *verdict++)
        loop_until_bit_is_set(UCSR0A, UDRE0);
    __asm__("cli\\nsleep");
}
"""


def agrees(program, inputs, folder, level="-Os", **options):
    slots, count = [program.machine.slots[each.name] for each in program.variables], len(program.inputs)
    words, before = [], [0] * count
    for bits, same in groupby([state.values[slot] for slot in slots] for state in plain_states(program, inputs)):
        checksum = reduce(lambda total, bit: (31 * total + bit) % 2**16, bits[count:], 0)
        words += [len(list(same)), checksum, *(i + 1 for i in range(count) if bits[i] != before[i]), 0]
        before = bits
    (folder / "harness.c").write_text(HARNESS % ",\n".join(map(str, words)))
    simulator = tool("simavr")
    built = compiled(program, folder, level, "-mmcu=atmega2560", folder / "harness.c", compiler="avr-gcc", **options)
    done = subprocess.run([simulator, "-m", "atmega2560", "-f", "16000000", built], capture_output=True, timeout=600)
    said = done.stdout + done.stderr
    assert (b"agrees" in said) != (b"differs" in said), said
    return b"agrees" in said


@pytest.mark.parametrize("level", ["-Os", "-O2"])
@pytest.mark.parametrize("station", [each for each in SHIPPED if each.stem != "midorino"], ids=lambda path: path.stem)
def test_a_station_that_fits_is_the_same(station, level, tmp_path):
    assert agrees(program_of(station), exercised_inputs(station, 2000), tmp_path, level)


def test_random_equations_are_the_same_and_a_planted_fault_is_found(tmp_path):
    program = random_program(1, 300)
    inputs = list(random_inputs(program, 1, 1000))
    assert agrees(program, inputs, tmp_path)
    assert not agrees(program, inputs, tmp_path, change=lambda c: c.replace(">= cycles", "> cycles"))


@pytest.mark.parametrize("cycles", [65_535, 70_000])
def test_a_long_timer_runs_out_on_time(cycles, tmp_path):
    program = made_up([("x", Delay("a", cycles / 10))])
    assert agrees(program, [{"a"}] * 40_000 + [{"a", "b"}] * 30_010, tmp_path)
