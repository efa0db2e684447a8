"""The judge's diagnostics: rules about what the field devices do, below the hazards of `hazards`.

They need no train, so they point at a fault before any accident comes of it. They know the layout and the presets, and
nothing of the table or the equations. Equipment needs time to react, so a wrong state is a breach once it has lasted
three cycles, or the worst reaction time while faults are being injected.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from lc.assurance.judge.cab_signals import CabSignals
from lc.assurance.judge.claims import FOREVER, Claim, Occupancy
from lc.assurance.judge.hazards.scene import AT_STOP
from lc.assurance.judge.orders import Orders
from lc.assurance.judge.overlaps import wrong_overlaps
from lc.assurance.judge.special_equipment import SpecialEquipment
from lc.assurance.ways import Way, are_rivals, leads_up_to, may_come_unseen, overlap_levers, roads_ahead, way_from
from lc.station.clearance import Clearance
from lc.station.layout import Layout, Step
from lc.station.model import OPPOSITE, Signal, Station
from lc.station.speeds import surely_warned_s

OnBreach = Callable[[str, str, int], None]


class Judge:
    def __init__(self, station: Station, on_breach: OnBreach) -> None:
        self.deadline = FOREVER
        self._station, self._layout, self._on_breach = station, Layout(station), on_breach
        presets = station.presets
        self._calm_ms = 3 * presets.cycle_ms + 20
        self._worst_ms = round(1000 * presets.worst_reaction_s) + 2 * presets.cycle_ms
        self._warning_s = presets.crossing_close_s + presets.crossing_lead_s
        answers = (*presets.levels.signals.values(), *presets.levels.routes.values())
        self._has_rivals = any("rivals" in each or "flank_signals" in each for each in answers)
        self._disturbed_until = self._area_turned_at = -FOREVER
        self._states: dict[tuple[str, str], str] = {}
        self._device_count = sum(map(len, station.devices.values())) + len(station.equipment.levers)
        self._warning_since: dict[str, int] = {}
        self._overdue_at: dict[str, int] = {}  # by lever that is not detected: when it must be taken to have failed
        self._occupancy = Occupancy()
        self._practice = SpecialEquipment(self._layout, self._states, self._occupancy)
        self._cab_signals = CabSignals(self._layout, self._states)
        self._clearance = Clearance(self._layout)
        self.orders = Orders(self._layout, self._states)
        self.routes_in_use: set[str] = set()  # as the operator is shown
        self._proceeding: dict[str, tuple[Way, int]] = {}
        self._claims: list[Claim] = []
        self._cancelled: set[str] = set()
        self._emergencies: set[str] = set()
        self._wrong_since: dict[tuple[str, str], int] = {}

    def disturb(self, until: int) -> None:
        """Faults are being injected until then. A later call may bring that forward."""
        self._disturbed_until = until + self._worst_ms

    def _grace_ms(self, since: int) -> int:
        return self._worst_ms if since <= self._disturbed_until else self._calm_ms

    def _lie(self, lever: str) -> str:
        return self._states.get(("points", lever), "unknown")

    def _way(self, signal: Signal, now: int) -> Way:
        """Routes over the same rails differ only on the panel, which faults can keep in the dark."""
        way = way_from(signal, self._layout, self._lie)
        if len(way.names) > 1 and now > self._disturbed_until and len(shown := self.routes_in_use & {*way.names}) == 1:
            return replace(way, settings=self._station.settings(signal, *shown), names=tuple(shown))
        return way

    def see(self, kind: str, name: str, state: str, now: int) -> None:
        self.advance(now)
        self._forget_set_back(now)
        before = self._states.get((kind, name))
        self._states[kind, name] = state
        if kind == "points" and state in OPPOSITE:
            self._overdue_at.pop(name, None)
        elif kind == "points" and (state == "moving" or name not in self._overdue_at):
            self._overdue_at[name] = now + round(3000 * self._station.presets.points_throw_s) + self._worst_ms
        if kind == "section":
            self._section_changed(name, state == "occupied", now)
        elif kind == "signal":
            self._signal_changed(name, state not in AT_STOP, now)
        elif kind == "points" and state == "moving" and before is not None:
            self._points_started(name, now)
        elif kind == "direction" and before is not None and state != "neither" and now > self._disturbed_until:
            # It is known from the console, so faults could make an old turn look new.
            for words in self._practice.wrong_turn(name, state, self._calm_ms, now):
                self._on_breach(name, words, now)
        elif kind == "area" and before is not None:
            self._area_turned_at = now
        elif kind == "crossing":
            if state == "open":
                self._warning_since.pop(name, None)
            else:
                self._warning_since.setdefault(name, now)
        if len(self._states) >= self._device_count:
            self._review(now)

    def advance(self, now: int) -> None:
        if now >= self.deadline:
            self._review(now)

    # What the operator does, where it changes what a driver may rely on.

    def cancelled(self, signal: str) -> None:
        self._cancelled.add(signal)
        for claim in self._claims:
            claim.cancelled |= claim.way.signal.name == signal

    def emergency_release(self, signal: str, now: int) -> None:
        self._emergencies.add(signal)
        for claim in self._claims:
            if claim.way.signal.name == signal:
                self._time_out(claim, self._station.presets.emergency_release_s, now)

    def restarted(self) -> None:
        self._claims.clear()
        self.orders.held.clear()

    def accepted(self, what: str, sections: Iterable[str], is_local: bool, now: int) -> None:
        """An order that works these sections. Areas are known from the console, which faults keep in the dark."""
        steady = self._area_turned_at + self._worst_ms < now > self._disturbed_until
        for area, words in self.orders.wrong_panel(what, sections, is_local) if steady else ():
            self._on_breach(area, words, now)

    def held(self, kind: str, name: str, now: int) -> None:
        self.orders.held.setdefault((kind, name), now)
        self._review(now)

    # Changes.

    def _time_out(self, claim: Claim, after_s: float, now: int) -> None:
        claim.until = min(claim.until, now + round(1000 * after_s) - self._grace_ms(now))

    def _section_changed(self, section: str, occupied: bool, now: int) -> None:
        occupancy = self._occupancy
        if occupied == (section in occupancy.occupied):
            return
        settled_ms = 1000 * self._station.presets.clear_delay_s + self._grace_ms(now)
        was_clear = occupied and occupancy.for_ms(section, now) > settled_ms
        alone = all(now - occupancy.last_occupied(each, now) > settled_ms for each in self._layout.beside[section])
        calm = now > self._disturbed_until + settled_ms
        (occupancy.appeared.add if was_clear and alone and calm else occupancy.appeared.discard)(section)
        occupancy.changed_at[section] = now
        (occupancy.occupied.add if occupied else occupancy.occupied.discard)(section)
        waiting = [claim for claim in self._claims if not claim.entered and now < claim.until]
        promised = [claim.way for claim in waiting] + [way for way, _ in self._proceeding.values()]
        for claim in waiting:
            way = claim.way
            backed_off = not occupied and not claim.cancelled and section == self._layout.berth(way.signal.name)
            if backed_off or (occupied and section == way.sections[0]):
                self._claims.remove(claim)
        for way in promised:
            # A main signal clears only over clear track, so any occupancy there is a train entering.
            if occupied and section == way.sections[0] and (was_clear or way.signal.is_main):
                self._claims.append(self._entered(way, now))
                if way.signal.name in self._emergencies:
                    self._time_out(self._claims[-1], self._station.presets.emergency_release_s, now)

    def _signal_changed(self, name: str, proceeds: bool, now: int) -> None:
        signal = self._station.signals[name]
        if proceeds and name not in self._proceeding:
            self._proceeding[name] = (self._way(signal, now), now)
            if signal.kind != "block":
                self._check_aspect_delay(self._proceeding[name][0], now)
            self._emergencies.discard(name)
            self._cancelled.discard(name)
            kept = signal.kind != "block"
            self._claims = [c for c in self._claims if c.way.signal.name != name or (c.entered and kept)]
        elif not proceeds and name in self._proceeding:
            way, _ = self._proceeding.pop(name)
            berth, occupancy = self._layout.berth(name), self._occupancy
            approached = berth in occupancy.occupied and occupancy.for_ms(berth, now) > self._grace_ms(now)
            passed = way.sections[0] in occupancy.occupied or occupancy.for_ms(way.sections[0], now) < self._worst_ms
            stuck = way.settings.approach_locking == "stick" and signal.kind != "block"
            stuck |= signal.kind != "block" and may_come_unseen(signal, self._layout, self._lie)
            if (approached or stuck) and not passed:
                self._claims.append(Claim(way, now, cancelled=stuck or name in self._cancelled))
                self._time_out(self._claims[-1], way.settings.approach_release, now)

    def _entered(self, way: Way, now: int) -> Claim:
        levers = list(overlap_levers(way, self._layout, self._lie))
        claim = Claim(way, now, entered=True, flank=tuple(self._practice.flank(way)))
        claim.overlap = tuple(lever for lever, _ in levers)
        claim.trailing = tuple(lever for lever, position in levers if position)
        return claim

    def _forget_set_back(self, now: int) -> None:
        loss_s = self._station.presets.detection_loss_s
        self._claims = [claim for claim in self._claims if not claim.may_have_set_back(self._occupancy, loss_s, now)]

    def _check_aspect_delay(self, way: Way, now: int) -> None:
        settings, berth, grace_ms = way.settings, self._layout.berth(way.signal.name), self._grace_ms(now)
        waited_ms = self._occupancy.for_ms(berth, now) if berth in self._occupancy.occupied else 0
        needed_ms = 1000 * settings.aspect_delay
        needed_ms = needed_ms if settings.aspect_delay_when == "always" else min(needed_ms, waited_ms)
        for crossing, away_s in roads_ahead(way.steps, self._layout):
            if away_s < self._warning_s and now - self._warning_since.get(crossing, now) < needed_ms - 2 * grace_ms:
                self._on_breach(
                    way.signal.name, f"signal {way.signal.name} cleared before its aspect delay had run", now
                )

    def _points_started(self, lever: str, now: int) -> None:
        grace_ms = self._grace_ms(now)
        if now > self.orders.held.get(("points", lever), FOREVER) + grace_ms:
            self._on_breach(lever, f"points {lever} started to move though they are held", now)
        for claim in self._claims:
            # Facing points may start to swing just as the train enters.
            if lever in claim.held_beside(self._occupancy, now) and claim.since + grace_ms < now < claim.until:
                self._on_breach(lever, f"points {lever} started to move in the overlap or flank {claim.words}", now)
        for section in self._layout.lever_sections[lever]:
            places = [claim.words for claim in self._claims if claim.covers(section, now)]
            places += [
                f"under signal {name}, which shows proceed"
                for name, (way, since) in self._proceeding.items()
                if section in way.sections and (now - since > grace_ms or grace_ms == self._calm_ms)
            ]
            if section in self._occupancy.occupied and self._occupancy.for_ms(section, now) > grace_ms:
                places.append(f"while section {section} was occupied")
            for place in places:
                self._on_breach(lever, f"points {lever} started to move {place}", now)

    # States that must not last.

    def _review(self, now: int) -> None:
        for claim in self._claims:
            disturbed = claim.since <= self._disturbed_until
            claim.follow(self._occupancy, self._layout, FOREVER if disturbed else self._calm_ms, now)
        self._claims = [claim for claim in self._claims if not claim.is_over(self._occupancy, now)]
        self._claims = [c for c in self._claims if not (c.entered and self._practice.is_empty_block(c.way))]
        self._wrong_since = {wrong: self._wrong_since.get(wrong, now) for wrong in self._wrongs(now)}
        self.deadline = min((at for at in self._arming_times() if at > now), default=FOREVER)
        for wrong, since in self._wrong_since.items():
            due = since + self._grace_ms(since) + 1
            if now >= due:
                self._on_breach(*wrong, now)
                self._wrong_since[wrong] = FOREVER
            else:
                self.deadline = min(self.deadline, due)

    def _arming_times(self) -> Iterator[int]:
        """A false-start transponder, and a swing that never ends, come to be wrong by time alone."""
        yield from self._overdue_at.values()
        for each in self._station.transponders.values():
            section = self._station.tracks[each.place.track].section
            if each.kind == "false-start" and section in self._occupancy.occupied:
                yield self._occupancy.changed_at[section] + round(1000 * each.timer_s) + 1

    def _wrongs(self, now: int) -> Iterator[tuple[str, str]]:
        ways = {name: self._way(way.signal, now) for name, (way, _) in self._proceeding.items()}
        promised_to: dict[str, str] = {}
        for name, way in ways.items():
            yield from ((name, f"signal {name} {words}") for words in self._wrong_aspect(way, ways))
            further = self._practice.wrong_aspect(way, levers_are_fresh=now > self._disturbed_until)
            yield from ((name, f"signal {name} {words}") for words in further)
            for lever, position in overlap_levers(way, self._layout, self._lie) if self._overdue_at else ():
                if not position and now >= self._overdue_at.get(lever, FOREVER):
                    yield name, f"signal {name} shows proceed though points {lever}, in its overlap, stay undetected"
            for section in way.sections:
                if (other := promised_to.setdefault(section, name)) != name:
                    yield name, f"signals {other} and {name} both show proceed into section {section}"
        occupied = self._occupancy.occupied
        for name, words in wrong_overlaps(ways.values(), self._layout, self._clearance, self._lie, occupied):
            yield name, f"signal {name} {words}"
        yield from self.orders.wrong_signals()
        if now > self._disturbed_until:
            yield from self._practice.given_twice()
        yield from self._cab_signals.wrongs()
        yield from self._practice.wrong_transponders(ways, now)
        for crossing, why in self._roads_needed(ways):
            if self._states.get(("crossing", crossing)) == "open":
                yield crossing, f"crossing {crossing} is open {why}"

    def _wrong_aspect(self, way: Way, ways: dict[str, Way]) -> Iterator[str]:
        signal = way.signal
        if way.broken:
            yield f"shows proceed toward {way.broken}"
        for section in way.sections:
            if signal.is_main and section in self._occupancy.occupied:
                yield f"shows proceed while section {section} is occupied"
        for claim in self._claims:
            if set(claim.ahead) & set(way.sections):
                yield f"shows proceed {claim.words}"
            elif (claim.ahead or claim.trailing) and self._has_rivals and are_rivals(claim.way, way, self._layout):
                yield f"shows proceed though a rival route is held {claim.words}"
        for other in ways.values():
            if self._has_rivals and other.signal.name < signal.name and are_rivals(other, way, self._layout):
                yield f"and signal {other.signal.name} show proceed for rival routes"
            if other.signal.at == signal.at and other.signal.into != signal.into and other.signal.name < signal.name:
                yield f"and signal {other.signal.name} show proceed head-on"

    def _roads_needed(self, ways: dict[str, Way]) -> Iterator[tuple[str, str]]:
        layout, occupied = self._layout, self._occupancy.occupied
        for crossing, places in self._station.crossings.items():
            for place in places:
                if (section := self._station.tracks[place.track].section) in occupied:
                    yield crossing, f"while its section {section} is occupied"
        if not self._station.crossings:
            return
        runs = [
            (way, way.steps, layout.berth(name)) for name, way in ways.items() if leads_up_to(name, layout, self._lie)
        ]
        for claim in self._claims:
            for section in occupied.intersection(claim.ahead) if claim.entered else ():
                later = claim.ahead[claim.ahead.index(section) + 1 :]
                runs.append((claim.way, tuple(s for s in claim.way.steps if layout.section(s) in later), section))
        for way, steps, section in runs:
            if section in occupied:
                for crossing, away_s in roads_ahead(steps + self._signalled_beyond(way, ways), layout):
                    if away_s < surely_warned_s(self._station, crossing):
                        yield crossing, f"while a train in {section} is signalled toward it"

    def _signalled_beyond(self, way: Way, ways: dict[str, Way]) -> tuple[Step, ...]:
        steps: tuple[Step, ...] = ()
        for _ in ways:
            if way.next_signal is None or way.next_signal.name not in ways:
                break
            way = ways[way.next_signal.name]
            steps += way.steps
        return steps
