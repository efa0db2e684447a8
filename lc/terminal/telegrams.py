"""`kubun telegrams` as lines of text."""

from typing import cast

from lc.console.telegrams import Ballot, Telegram
from protocol.port import CHANNELS


class TelegramLines:
    """A telegram's devices are written out at first, and then only those that have changed."""

    def __init__(self, origin_ms: int) -> None:
        self._origin_ms, self._shown = origin_ms, dict[tuple[str, str], dict[str, str]]()

    def line(self, row: Telegram | Ballot) -> str:
        words = _ballot(cast(Ballot, row)) if "words" in row else self._telegram(row)
        return f"{(row['at_ms'] - self._origin_ms) / 1000:8.3f}  {words}"

    def _telegram(self, row: Telegram) -> str:
        before = self._shown.get(way := (row["from"], row["to"]), {})
        if row["verdict"] == "accepted":
            self._shown[way] = row["devices"]
        verdict = f"REJECTED by the {row['check']} check" if row["check"] else row["verdict"]
        fields = {"#": row["header"].get("sequence", "?"), **{f"{key} ": each for key, each in row["fields"].items()}}
        parts = [
            f"{row['from']} → {row['to']}".ljust(9),
            row["kind"].ljust(7),
            verdict,
            ", ".join(f"{key.replace('_', ' ')}{each}" for key, each in fields.items()),
            f"on network {row['network']}" * (row["network"] > 1),
            ", ".join(f"{name} {each}" for name, each in row["devices"].items() if before.get(name) != each),
        ]
        return "  ".join(filter(None, parts))


def _ballot(row: Ballot) -> str:
    words = "  ".join(f"{name} {row['words'].get(name, '-'):8}" for name in CHANNELS)
    outvoted = [name for name in row["words"] if name not in row["carried"]]
    result = f"carried by {' '.join(row['carried'])}" if row["carried"] else "NOT CARRIED"
    return f"vote of cycle {row['cycle']}:  {words}  {result}" + f", {''.join(outvoted)} OUTVOTED" * bool(
        outvoted and row["carried"]
    )
