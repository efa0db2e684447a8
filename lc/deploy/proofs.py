"""The proof records of the logic that a network's channels will generate."""

from lc.logic.evaluate import Machine
from lc.logic.generate import generate_logic
from lc.site.network import Network
from lc.site.proof_record import ProofRecords
from lc.table.table import Table


def proof_records(network: Network, table: Table) -> ProofRecords:
    machine = Machine(generate_logic(table), network.station.presets.cycle_ms)
    return ProofRecords(network.station, machine, network.file.parent)
