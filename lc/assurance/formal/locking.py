"""What stays locked, and for how long. These rules need no train, and point nearer to a cause than the hazards do."""

from collections.abc import Iterator

from lc.assurance.formal.approaching import chunks_from, chunks_to
from lc.assurance.formal.gates import TRUE, no
from lc.assurance.formal.promises import Promise
from lc.assurance.formal.signals import link_after
from lc.assurance.formal.situation import Case, Situation


class Locking:
    def __init__(self, situation: Situation) -> None:
        self._s = situation
        self.lingering: dict[tuple[str, int], int] = {}  # by way and section: a train was there at the mark
        self.releasing: dict[str, int] = {}  # by section with check-in: the operator's release is running
        self.unreleased: dict[str, int] = {}  # and it was not before the mark
        self.ran_on: dict[str, int] = {}  # and its train has been seen to go on
        self.missed_near: dict[str, int] = {}  # by signal: its approach has been missing a train since the mark
        self.seen_by_missed: dict[str, int] = {}  # by way: and that train's driver has seen the signal clear
        self.delayed: dict[tuple[str, float], int] = {}  # by way and seconds: it was set at the mark, less long ago

    def cases(self) -> Iterator[Case]:
        s = self._s
        for lever, sections in s.layout.lever_sections.items():
            for section in sections:
                words = f"points {lever} are driven while {section} is occupied"
                yield s.never("occupied", section, ("points", lever), words, no(s.clear[section]))
        for section in s.station.lineside.checked:
            yield from self._check_in(section)
        for promise in s.promises.of.values():
            yield from self._points(promise)
            yield from self._track(promise)
            yield from self._missed(promise) if not promise.is_plain_block else ()
            yield from self._delays(promise)

    def _check_in(self, section: str) -> Iterator[Case]:
        s, gates, wires, output = self._s, self._s.gates, self._s.wires, ("check-out", section)
        words = f"{section} shows a train, and has not checked it in"
        yield s.never("check-in", section, output, words, no(wires.clear[section]), wires.watched[section])
        asked, shown = wires.request("release section", section), wires.accepted("release section", section)
        # A release is for the one train that is lost.
        runs = gates.all(shown, wires.clear[section], no(gates.last(wires.permits[output])))
        self.releasing[section] = gates.sticky(gates.all(asked, runs), runs)
        too_soon = s.clock.lasting(no(gates.last(self.releasing[section])), TRUE, s.presets.emergency_release_s)
        self.unreleased[section] = too_soon
        # Nothing sees a train beyond a line end.
        if not s.layout.leads_out(section):
            unasked = gates.any(no(self.releasing[section]), too_soon)
            words = f"{section} checks out a train that has not run on from it"
            when = gates.rises(wires.permits[output]), s.in_service, unasked, no(self._ran_on(section))
            yield s.never("check-in", section, output, words, *when)

    def _ran_on(self, section: str) -> int:
        """While it held a train, a section that this could run into dropped. The logic may see that a cycle late."""
        s, gates, layout = self._s, self._s.gates, self._s.layout

        def lately(wire: int) -> int:
            return gates.any(wire, gates.last(wire))

        onward = [
            gates.all(
                lately(s.seen[layout.section(step)].entered),
                *map(lately, (s.wires.lie_for(chunk), s.may_be_open(chunk))),
            )
            for last in layout.ways_out[section]
            for step in layout.onward(last)
            for chunk in chunks_from(step, layout)
        ]
        is_in = no(gates.last(s.wires.permits["check-out", section]))
        self.ran_on[section] = gates.sticky(
            gates.all(gates.any(*onward), lately(s.seen[section].occupied), is_in), is_in
        )
        return self.ran_on[section]

    def _points(self, promise: Promise) -> Iterator[Case]:
        s, way, name, signal = self._s, promise.way, promise.name, promise.way.signal.name
        fixed = s.overlaps[name].fixed
        locks = [(lever, at) for at, section in enumerate(way.sections) for lever in s.layout.section_levers[section]]
        for lever, index in (*locks, *((lever, len(way.sections)) for lever in {**s.flanks[name], **fixed})):
            for rule, words, when in (
                ("locked", f"while {signal} is clear for {name}", promise.signalled),
                ("ahead", f"ahead of a train that has passed {signal}", promise.ahead(index)),
                ("approach", f"while a train may be unable to stop at {signal}", promise.waiting),
            ):
                yield s.never(rule, promise, ("points", lever), f"points {lever} are driven {words}", when)
        for lever in fixed:
            words = f"points {lever} are driven in the overlap of a train that is still running in on {name}"
            yield s.never("ahead", promise, ("points", lever), words, promise.running_in)

    def _track(self, promise: Promise) -> Iterator[Case]:
        s, signal = self._s, promise.way.signal.name
        for index, section in enumerate(promise.way.sections):
            rivals = s.rivals(promise, section)
            words = f"clears into {section} ahead of a train that has passed {signal}"
            yield s.never_clear("ahead", promise, rivals, words, promise.ahead(index))
            words = f"clears into {section} while a train may be unable to stop at {signal}"
            case = s.never_clear("approach", promise, rivals, words, promise.waiting, no(promise.signalled))
            yield from (case, case._replace(rule="collision"))

    def _missed(self, promise: Promise) -> Iterator[Case]:
        """A signal clears for a train that is already being missed. Its points stand for the whole route."""
        s, gates, way, signal = self._s, self._s.gates, promise.way, promise.way.signal.name
        if not (levers := dict.fromkeys(each for section in way.sections for each in s.layout.section_levers[section])):
            return
        if signal not in self.missed_near:
            zone = (
                (chunk, wire) for step, wire in s.promises.nearing.zones[signal] for chunk in chunks_to(step, s.layout)
            )
            missing = ((s.missing(chunk), is_open) for chunk, is_open in zone)
            self.missed_near[signal] = gates.any(
                *(gates.all(each, gates.last(each), wire) for each, wire in missing if each)
            )
        if is_missed := self.missed_near[signal]:
            first = s.seen[way.sections[0]]
            goes_on = gates.all(is_missed, first.clear, no(s.clock.gone(way.settings.approach_release)))
            self.seen_by_missed[promise.name] = wire = gates.sticky(
                gates.all(gates.last(promise.signalled), goes_on), goes_on
            )
            for lever in levers:
                words = f"points {lever} are driven while a missed train may be unable to stop at {signal}"
                yield s.never("approach", promise, ("points", lever), words, wire)

    def _delays(self, promise: Promise) -> Iterator[Case]:
        s, way, name = self._s, promise.way, promise.name
        for index, section in enumerate(way.sections) if not promise.is_plain_block else ():
            if seconds := s.presets.release_delays.get(section):
                there, unreleased = s.trains[name].relies[index], no(promise.excuses[0][0])
                lingers = self.lingering[name, index] = s.clock.lasting(there, unreleased, seconds)
                says = f"less than {seconds:g} s after a train on {name} was in {section}"
                for lever in s.layout.section_levers[section]:
                    yield s.never("delay", promise, ("points", lever), f"points {lever} are driven {says}", lingers)
                yield s.never_clear("delay", promise, s.rivals(promise, section), f"clears {says}", lingers)
        was_set = s.gates.any(
            *(s.gates.all(s.wires.request(v, name), s.wires.accepted(v, name)) for v in ("set", "local set"))
        )
        waits = [
            (
                "delay",
                way.settings.aspect_delay,
                promise.approaching if way.settings.aspect_delay_when == "train-waiting" else TRUE,
            )
        ]
        # By then the neighbour knows of the route, and has either closed its line or can no longer.
        waits += [("link", s.presets.worst_reaction_s, TRUE)] * bool(link_after(s, promise))
        for rule, seconds, when in (each for each in waits if each[1]):
            early = self.delayed[name, seconds] = s.clock.lasting(was_set, no(s.gates.last(promise.signalled)), seconds)
            words = f"signal {way.signal.name} clears less than {seconds:g} s after {name} was set"
            yield s.never(rule, promise, ("signal", way.signal.name), words, promise.signalled, early, when)
