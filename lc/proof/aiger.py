"""The circuit in binary AIGER, for an outside model checker. An output is true when its rule is broken."""

from collections.abc import Iterable

from lc.assurance.formal.gates import Gates


def as_aiger(gates: Gates, outputs: dict[str, int], input_names: dict[int, str], also: Iterable[int] = ()) -> bytes:
    """It has the inputs and latches that the outputs need, and those that the wires in `also` do."""
    kept = gates.cone((*outputs.values(), *also))
    inputs, latches = ([wire for wire in each if wire in kept] for each in (gates.inputs, gates.latches))
    cone = gates.cone((*outputs.values(), *latches))
    number = {wire: 2 * index for index, wire in enumerate((0, *inputs, *latches))}
    body, top = bytearray(), 2 * (len(inputs) + len(latches))

    def literal(wire: int) -> int:
        return number[wire & ~1] | wire & 1

    for wire, terms in gates.ands.items():
        if wire in cone:
            so_far = literal(terms[0])
            for term in terms[1:]:
                low, high = sorted((so_far, literal(term)))
                so_far = top = top + 2
                body += _packed(top - high) + _packed(high - low)
            number[wire] = so_far
    ands = top // 2 - len(inputs) - len(latches)
    head = [f"aig {top // 2} {len(inputs)} {len(latches)} {len(outputs)} {ands}"]
    head += [str(literal(wire)) for wire in (*map(gates.latches.__getitem__, latches), *outputs.values())]
    names = [f"i{index} {input_names.get(wire, f'time{index}')}" for index, wire in enumerate(inputs)]
    names += [f"o{index} {name}" for index, name in enumerate(outputs)]
    return "".join(f"{line}\n" for line in head).encode() + body + "".join(f"{line}\n" for line in names).encode()


def _packed(value: int) -> bytes:
    packed = bytearray()
    while value >= 0x80:
        packed.append(value & 0x7F | 0x80)
        value >>= 7
    return bytes((*packed, value))
