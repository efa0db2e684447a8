"""From what each channel complains of, to alarms that point at the cause.

A dead channel breaks every link that it has, but it is one fault. So broken links are put down to
the fewest units that explain them.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from lc.channel.neighbours import neighbour_ids
from lc.console.indications import Alarms
from lc.station.model import Station
from protocol.port import CHANNEL_NAMES, FIRST_CONSOLE

_SUSPICIONS = {
    "results": "works out results that differ from its peers'",
    "inputs": "offers inputs that differ from its peers'",
    "outputs": "sends the field commands that are outvoted",
    "clock": "has a clock that drifts or jumps",
}

Links = set[frozenset[int]]


def _blame(links: Links) -> tuple[list[int], Links]:
    """The units at which broken links meet, and the links that are left over."""
    units = []
    while links:
        ends = Counter(unit for link in links for unit in link if unit != FIRST_CONSOLE)
        # A field controller has only three links, so two broken ones say more about it than about a channel.
        share = {unit: count / (len(ends) if unit in CHANNEL_NAMES else 3) for unit, count in ends.items() if count > 1}
        if not share:
            break
        units.append(max(sorted(share), key=share.__getitem__))
        links = {link for link in links if units[-1] not in link}
    return units, links


class Diagnosis:
    def __init__(self, field_controllers: Mapping[int, str]) -> None:
        self._names = {**CHANNEL_NAMES, **field_controllers, FIRST_CONSOLE: "console"}

    def _called(self, unit: int) -> str:
        kind = "channel " if unit in CHANNEL_NAMES else "the " if unit == FIRST_CONSOLE else "field controller "
        return kind + self._names[unit]

    def alarms(self, details: Mapping[int, Mapping[str, Any]]) -> Alarms:
        """`details` has the channels that the console hears."""
        if not details:
            return {"unheard": ("station", "no channel is heard")}
        alarms: Alarms = {}

        def raise_(key: str, unit: int, words: str) -> None:
            alarms[f"{key} {self._names[unit]}"] = (self._names[unit], f"{self._called(unit)} {words}")

        def links(complaint: str) -> Links:
            pairs = ((channel, unit) for channel, each in details.items() for unit in each.get(complaint, ()))
            return {frozenset(pair) for pair in pairs if pair[1] in self._names}

        explained = set[int]()
        for each in details.values():
            explained.update(unit for unit in each.get("foreign", ()) if unit in self._names and unit not in details)
        for unit in explained:
            raise_("foreign", unit, "runs a different station file")
        unheard = links("unheard")
        for channel in CHANNEL_NAMES.keys() - details.keys() - explained:
            if all(frozenset((channel, other)) in unheard for other in details):
                raise_("unheard", channel, "is not heard")
                explained.add(channel)
            else:
                unheard.add(frozenset((channel, FIRST_CONSOLE)))
        # With one channel left, a field controller that it cannot hear has a single broken link.
        cut_off = {
            unit
            for unit in self._names.keys() - CHANNEL_NAMES.keys() - explained
            if details and all(frozenset((channel, unit)) in unheard for channel in details)
        }
        self._group(alarms, "unheard", sorted(cut_off), "is not heard", "are not heard")
        explained |= cut_off
        units, rest = _blame({link for link in unheard | links("troubled") if not link & explained})
        explained.update(units)
        for unit in units:
            raise_("links", unit, "has faulty links: telegrams are lost, damaged or late")
        for first, second in map(sorted, rest):
            subject = f"{self._names[first]}–{self._names[second]}"
            words = f"the link between {self._called(first)} and {self._called(second)} is faulty"
            alarms[f"links {subject}"] = (subject, words)
        self._networks(alarms, details)
        self._channels(alarms, details, explained, {unit for link in rest for unit in link})
        pestered = ", ".join(self._names[channel] for channel, each in details.items() if 0 in each.get("troubled", ()))
        if pestered and not explained:
            alarms["strangers"] = ("network", f"datagrams from no known unit are reaching channel {pestered}")
        return alarms

    def _group(self, alarms: Alarms, key: str, units: list[int], one: str, many: str) -> None:
        names = ", ".join(self._names[unit] for unit in units)
        if len(units) == 1:
            alarms[f"{key} {names}"] = (names, f"{self._called(units[0])} {one}")
        elif units:
            alarms[f"{key} {names}"] = (names, f"field controllers {names} {many}: look for what they share")

    def _networks(self, alarms: Alarms, details: Mapping[int, Mapping[str, Any]]) -> None:
        broken: dict[int, Links] = {}
        for channel, each in details.items():
            for number, units in enumerate(each.get("unheard_on", ()), 1):
                broken.setdefault(number, set()).update(frozenset((channel, u)) for u in units if u in self._names)
        for number, links in broken.items():
            if links:
                units, rest = _blame(links)
                names = ", ".join(sorted(self._names[unit] for unit in {*units, *(u for link in rest for u in link)}))
                words = f"network {number} is down at {names}; the other network carries the telegrams"
                alarms[f"network {number}"] = (f"network {number}", words)

    def _channels(
        self, alarms: Alarms, details: Mapping[int, Mapping[str, Any]], explained: set[int], deaf: set[int]
    ) -> None:
        accusers: dict[tuple[int, str], set[int]] = {}
        for channel, each in details.items():
            name, called = self._names[channel], self._called(channel)
            if each.get("standing") == "out":
                alarms[f"out {name}"] = (name, f"{called} is out: from the same inputs it got a different result")
                explained.add(channel)
            if each.get("trouble"):
                alarms[f"retained {name}"] = (name, f"{called}: {each['trouble']}")
            for suspect, why in each.get("suspects", ()):
                accusers.setdefault((suspect, why), set()).add(channel)
        for (suspect, why), channels in sorted(accusers.items()):
            # A channel that suspects both of its peers is the odd one itself.
            others = CHANNEL_NAMES.keys() - channels - {suspect}
            odd = len(channels) == 1 and why != "outputs" and channels <= accusers.get((min(others), why), set())
            unit = min(channels) if odd else suspect
            if (
                unit in CHANNEL_NAMES
                and unit not in explained
                and not (why == "inputs" and unit in deaf)
                and why in _SUSPICIONS
            ):
                name = self._names[unit]
                alarms[f"{why} {name}"] = (name, f"{self._called(unit)} {_SUSPICIONS[why]}")


def neighbour_alarms(station: Station, heard: Mapping[int, Mapping[str, Any]]) -> Alarms:
    """A link works on without one channel at either end, but then has no spare."""
    said = Counter(
        (why, peer) for each in heard.values() for why, peers in each.get("neighbours", {}).items() for peer in peers
    )
    troubled = {peer for each in heard.values() for peer in each.get("troubled", ())}
    alarms: Alarms = {}
    for name, peer in neighbour_ids(station).items() if said or troubled else ():
        link, _, channel = name.rpartition("/")
        neighbour = station.lineside.links[link].neighbour
        if said["foreign", peer] >= 2:
            alarms[f"foreign {link}"] = (
                link,
                f"{neighbour} has other names, ends, cab signals or timeout for link {link}",
            )
        elif said["unheard", peer] >= 2:
            alarms[f"unheard {name}"] = (link, f"channel {channel} of {neighbour} is not heard on link {link}")
        elif said["unheard", peer] or peer in troubled:
            alarms[f"links {link}"] = (link, f"link {link} is faulty: telegrams are lost, damaged or late")
    return alarms
