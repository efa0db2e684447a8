"""Where a wire is in a Modbus module, and which wires can share a request.

A coil or a discrete input has its own address as its number. The bits of registers are numbered far above those.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

# The first number of each table.
BITS, HOLDING_REGISTERS, INPUT_REGISTERS = 0, 1 << 21, 2 << 21
REGISTER_BITS = 16
# The most coils that one request may write, and the most registers that one may read.
MAX_BITS, MAX_REGISTERS = 1968, 125

Run = Sequence[int]  # outputs that one request writes


def number_of(table: int, register: int, bit: int) -> int:
    return table + REGISTER_BITS * register + bit


def table_of(number: int) -> int:
    return max(number - number % HOLDING_REGISTERS, BITS)


def address_of(number: int) -> int:
    return (number - table_of(number)) // REGISTER_BITS if table_of(number) else number


def addresses_of(numbers: Sequence[int]) -> range:
    return range(address_of(numbers[0]), address_of(numbers[-1]) + 1)


def noun_of(number: int, is_output: bool) -> str:
    nouns = {BITS: "coil" if is_output else "input", HOLDING_REGISTERS: "register", INPUT_REGISTERS: "input register"}
    return nouns[table_of(number)]


def in_words(number: int, is_output: bool) -> str:
    bit = f" bit {number % REGISTER_BITS}" if table_of(number) else ""
    return f"{noun_of(number, is_output)} {address_of(number)}{bit}"


def runs(numbers: Collection[int]) -> Iterator[Run]:
    """For writing. Coils with no gaps, since those between may be someone else's; and then each register's bits."""
    run = range(0)
    for number in sorted(each for each in numbers if table_of(each) == BITS):
        if run and (number != run.stop or len(run) == MAX_BITS):
            yield run
            run = range(0)
        run = range(run.start if run else number, number + 1)
    yield from [run] if run else []
    yield from (tuple(bits) for _, bits in groupby(sorted(filter(table_of, numbers)), address_of))


def spans(numbers: Collection[int]) -> list[list[int]]:
    """For reading: the fewest requests, each from one wired number to another."""
    found: list[list[int]] = []
    for table, own in groupby(sorted(numbers), table_of):
        end = None
        for number in own:
            if end is None or address_of(number) >= end:
                found.append([])
                end = address_of(number) + (MAX_BITS if table == BITS else MAX_REGISTERS)
            found[-1].append(number)
    return found
