"""From what each channel complains of, to alarms that point at the cause.

A dead channel breaks every link that it has, but it is one fault. So broken links are put down to
the fewest units that explain them.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Literal

from lc.channel.neighbours import neighbour_ids
from lc.messages.alarms import Alarm, Alarms, Raised
from lc.station.model import Station
from protocol.port import CHANNEL_NAMES, FIRST_CONSOLE
from protocol.status import ChannelStatus

_SUSPICIONS = {
    "results": Alarm.RESULTS_DIFFER,
    "inputs": Alarm.INPUTS_DIFFER,
    "outputs": Alarm.OUTVOTED,
    "clock": Alarm.CLOCK_FAULT,
}

# What a channel has noticed takes this long to fade. It is no new fault if its cause has only just ended.
AFTERMATH_MS = 8000

Links = set[frozenset[int]]


def _lately(times: Mapping[int, int], now: int) -> set[int]:
    return {unit for unit, at in times.items() if now - at < AFTERMATH_MS}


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
        # By unit: when it was last gone, and when it or a link of it last was at fault.
        self._gone_at: dict[int, int] = {}
        self._deaf_at: dict[int, int] = {}

    def _called(self, unit: int) -> str:
        kind = "channel " if unit in CHANNEL_NAMES else "the " if unit == FIRST_CONSOLE else "field controller "
        return kind + self._names[unit]

    def alarms(self, details: Mapping[int, ChannelStatus], now: int = 0) -> Alarms:
        """`details` has the channels that the console hears."""
        if not details:
            return {"unheard": Raised("station", Alarm.NO_CHANNEL())}
        alarms: Alarms = {}

        def raise_(key: str, unit: int, alarm: Alarm) -> None:
            alarms[f"{key} {self._names[unit]}"] = Raised(self._names[unit], alarm(unit=self._called(unit)))

        def links(complaint: Literal["unheard", "troubled"]) -> Links:
            pairs = ((channel, unit) for channel, each in details.items() for unit in each[complaint])
            return {frozenset(pair) for pair in pairs if pair[1] in self._names}

        explained = set[int]()
        for each in details.values():
            explained.update(unit for unit in each["foreign"] if unit in self._names and unit not in details)
        for unit in explained:
            raise_("foreign", unit, Alarm.OTHER_STATION_FILE)
        unheard = links("unheard")
        for channel in CHANNEL_NAMES.keys() - details.keys() - explained:
            if all(frozenset((channel, other)) in unheard for other in details):
                raise_("unheard", channel, Alarm.UNIT_UNHEARD)
                explained.add(channel)
            else:
                unheard.add(frozenset((channel, FIRST_CONSOLE)))
        # With one channel left, a field controller that it cannot hear has a single broken link.
        cut_off = {
            unit
            for unit in self._names.keys() - CHANNEL_NAMES.keys() - explained
            if details and all(frozenset((channel, unit)) in unheard for channel in details)
        }
        self._unheard_controllers(alarms, sorted(cut_off))
        explained |= cut_off
        self._gone_at |= dict.fromkeys(explained, now)
        troubled = {link for link in links("troubled") if link.isdisjoint(_lately(self._gone_at, now))}
        units, rest = _blame({link for link in unheard | troubled if not link & explained})
        explained.update(units)
        for unit in units:
            raise_("links", unit, Alarm.UNIT_LINKS_FAULTY)
        for first, second in map(sorted, rest):
            subject = f"{self._names[first]}–{self._names[second]}"
            message = Alarm.ONE_LINK_FAULTY(unit=self._called(first), other=self._called(second))
            alarms[f"links {subject}"] = Raised(subject, message)
        self._networks(alarms, details)
        self._deaf_at |= dict.fromkeys(explained.union(*rest), now)
        deaf = _lately(self._deaf_at, now)
        self._channels(alarms, details, explained, deaf)
        pestered = ", ".join(self._names[channel] for channel, each in details.items() if 0 in each["troubled"])
        if pestered and not (explained or deaf):
            alarms["strangers"] = Raised("network", Alarm.STRANGERS(channels=pestered))
        return alarms

    def _unheard_controllers(self, alarms: Alarms, units: list[int]) -> None:
        names = ", ".join(self._names[unit] for unit in units)
        if len(units) == 1:
            alarms[f"unheard {names}"] = Raised(names, Alarm.UNIT_UNHEARD(unit=self._called(units[0])))
        elif units:
            alarms[f"unheard {names}"] = Raised(names, Alarm.CONTROLLERS_UNHEARD(controllers=names))

    def _networks(self, alarms: Alarms, details: Mapping[int, ChannelStatus]) -> None:
        broken: dict[int, Links] = {}
        for channel, each in details.items():
            for number, units in enumerate(each["unheard_on"], 1):
                broken.setdefault(number, set()).update(frozenset((channel, u)) for u in units if u in self._names)
        for number, links in broken.items():
            if links:
                units, rest = _blame(links)
                names = ", ".join(sorted(self._names[unit] for unit in {*units, *(u for link in rest for u in link)}))
                alarms[f"network {number}"] = Raised(
                    f"network {number}", Alarm.NETWORK_DOWN(network=number, units=names)
                )

    def _channels(
        self, alarms: Alarms, details: Mapping[int, ChannelStatus], explained: set[int], deaf: set[int]
    ) -> None:
        accusers: dict[tuple[int, str], set[int]] = {}
        for channel, each in details.items():
            name, called = self._names[channel], self._called(channel)
            if each["standing"] == "out":
                alarms[f"out {name}"] = Raised(name, Alarm.CHANNEL_OUT(unit=called))
                explained.add(channel)
            if each["trouble"]:
                alarms[f"retained {name}"] = Raised(name, Alarm.RETAINED_STATE(unit=called, trouble=each["trouble"]))
            for suspect, why in each["suspects"]:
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
                alarms[f"{why} {name}"] = Raised(name, _SUSPICIONS[why](unit=self._called(unit)))


def neighbour_alarms(station: Station, heard: Mapping[int, ChannelStatus]) -> Alarms:
    """A link works on without one channel at either end, but then has no spare."""
    said = Counter(
        (why, peer) for each in heard.values() for why, peers in each.get("neighbours", {}).items() for peer in peers
    )
    troubled = {peer for each in heard.values() for peer in each["troubled"]}
    alarms: Alarms = {}
    for name, peer in neighbour_ids(station).items() if said or troubled else ():
        link, _, channel = name.rpartition("/")
        neighbour = station.lineside.links[link].neighbour
        if said["foreign", peer] >= 2:
            alarms[f"foreign {link}"] = Raised(link, Alarm.NEIGHBOUR_DIFFERS(neighbour=neighbour, link=link))
        elif said["unheard", peer] >= 2:
            alarms[f"unheard {name}"] = Raised(
                link, Alarm.NEIGHBOUR_UNHEARD(channel=channel, neighbour=neighbour, link=link)
            )
        elif said["unheard", peer] or peer in troubled:
            alarms[f"links {link}"] = Raised(link, Alarm.NEIGHBOUR_LINK_FAULTY(link=link))
    return alarms
