"""A transponder warns for every move that its signal governs at stop."""

from collections import defaultdict
from collections.abc import Iterator

from lc.assurance.formal.gates import FALSE, no
from lc.assurance.formal.promises import Promise
from lc.assurance.formal.situation import Case, Situation
from lc.station.model import Transponder
from lc.station.transponders import way_to_signal


class Transponders:
    def __init__(self, situation: Situation) -> None:
        self._s = situation
        self.governed: dict[str, int] = {}
        self.armed: dict[str, int] = {}
        self._ending: dict[str, list[Promise]] = defaultdict(list)
        for promise in situation.promises.of.values():
            self._ending[promise.way.next_signal.name if promise.way.next_signal else ""].append(promise)

    def cases(self) -> Iterator[Case]:
        s, gates, clock = self._s, self._s.gates, self._s.clock
        for name, each in s.station.transponders.items():
            section, when = s.station.tracks[each.place.track].section, [no(s.wires.shows(each.signal))]
            if each.kind == "false-start":
                occupied = no(s.wires.clear[section])
                self.armed[name] = gates.sticky(gates.all(clock.mark, occupied), occupied)
                when += [self.armed[name], clock.gone(each.timer_s)]
            when += self._not_excused(each, section) if each.special else ()
            words = f"transponder {name} does not warn, though {each.signal} is at stop"
            yield s.never("transponder", section, ("transponder", name), words, *when)

    def _not_excused(self, transponder: Transponder, section: str) -> Iterator[int]:
        s, gates, layout = self._s, self._s.gates, self._s.layout
        clear, (toward, _) = s.seen[section].clear, way_to_signal(transponder, layout)
        post = layout.signals_before(layout.first_step[transponder.signal])
        led_up = [each for signal in post for each in self._ending[signal.name] if toward in each.way.steps]
        # No route can have sent a train that came from no section beside this one.
        appears = gates.all(gates.last(clear), no(clear), *(s.seen[each].clear for each in layout.beside[section]))
        governed = gates.sticky(gates.any(appears, *(each.signalled for each in led_up)), no(clear))
        self.governed[transponder.name] = governed
        yield governed
        mains = (each for each in led_up if each.way.signal.kind in ("home", "starter") and each.way.signal not in post)
        arriving = gates.any(*(each.holds(len(each.way.sections), each.signalled) for each in mains))
        for signal in (each for each in post if each.name != transponder.signal):
            yield gates.any(no(s.wires.shows(signal.name)), arriving if signal.kind == "shunt" else FALSE)
