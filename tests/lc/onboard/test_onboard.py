"""The on-board controller and its vehicle, off the rails."""

import random

import pytest

from lc.onboard.controller import Controller, Verdict
from lc.onboard.settings import EMERGENCY, Sensors, Settings
from lc.onboard.speed_control import ConstantSpeed, SpeedBand
from lc.onboard.stock import Stock
from lc.onboard.torque_line import Current, received, sent
from lc.onboard.trials import trial_stop
from lc.onboard.vehicle import Vehicle

MAD = Verdict(1.0, "released", at_mark=True)


def sensors(kmh, cab=50.0, doors_closed=True):
    return Sensors((kmh / 3.6,) * 3, (0.0,) * 3, cab, None, 0.5, doors_closed, True)


def speeds(settings, cab, gradient=0.0, seconds=150):
    """Of a train that starts from rest, once it has had time to get up to speed."""
    vehicle, controller, found = Vehicle(Stock(), random.Random(1), 1.0), Controller(Stock(), 0.1), []
    for _ in range(10 * seconds):
        verdict = controller.step(Sensors(*vehicle.tachometers(), cab, None, 1.0, True, True), settings)
        vehicle.run(sent(verdict.torque), gradient, 0.1)
        found.append((3.6 * sorted(vehicle.tachometers()[0])[1], verdict.atc))
    return [kmh for kmh, _ in found[-600:]], {atc for _, atc in found}


@pytest.mark.parametrize(("cab", "limit"), [(50, 53), (38, 41), (31, 35), (70, 70)])
def test_atc_brakes_above_the_signals_limit_whatever_the_handle_says(cab, limit):
    manual = Settings(mode="manual", handle="power-4")
    found = [Controller(Stock(), 0.1).step(sensors(kmh, cab), manual)[:2] for kmh in (limit - 0.1, limit + 0.1)]
    assert found == [(1.0, "released"), (-1.0, "service")]


def test_no_signal_is_an_emergency_brake_that_stays_on_until_rest():
    controller = Controller(Stock(), 0.1)
    found = [controller.step(each, Settings()).atc for each in (sensors(40, None), sensors(30), sensors(0))]
    assert found == ["emergency", "emergency", "released"]


def test_atc_outranks_the_handle_which_outranks_the_ato():
    def torque(kmh, handle):
        return Controller(Stock(), 0.1).step(sensors(kmh), Settings(handle=handle)).torque

    assert [torque(10, "coast"), torque(10, "brake-2"), torque(60, "brake-2")] == [1, -2 / 7, -1]
    assert torque(47, "power-4") == 0 and torque(60, "emergency") == EMERGENCY


@pytest.mark.parametrize("mode", ["automatic", "unmanned", "manual"])
def test_an_open_door_brakes(mode):
    assert Controller(Stock(), 0.1).step(sensors(0, 50, False), Settings(mode, handle="power-4")).torque < 0


@pytest.mark.parametrize(
    ("signal", "levels", "power"),
    [(50, (35, 42.5, 45, 50), 1), (38, (20, 27.5, 35, 38), 1), (31, (20, 25, 29, 31), 0.5)],
)
def test_the_speed_band_changes_at_the_levels_of_the_table(signal, levels, power):
    control, changes, last = SpeedBand(), [], power
    for tenth in (*range(550), *range(550, 0, -1)):
        if (torque := control.torque(tenth / 10, signal, Settings(), 0.1)) != last:
            changes.append((tenth / 10, max(torque, 0) or -(torque < 0)))
            last = torque
    power_on, brake_off, power_off, brake_on = levels
    assert changes == [(power_off, 0), (brake_on, -1), (brake_off, 0), (pytest.approx(power_on - 0.1), power)]


def test_constant_speed_is_proportional_and_holds_just_under_the_limit():
    def torque(kmh, **keys):
        return ConstantSpeed().torque(kmh, 110, Settings(**keys), 0.1)

    assert [torque(kmh, band=20) for kmh in (80, 95, 105, 108.7)] == [1, 0.5, 0, 0]
    assert torque(108.75) < 0 and torque(50, target=52.5, band=5) == 0.5


def test_integral_action_takes_out_the_shortfall_on_a_rise():
    plain, summed = (Settings(control="constant-speed", target=60, band=10, integral=each) for each in (False, True))
    assert 54 < speeds(plain, 70, 10)[0][-1] < 57.5 and speeds(summed, 70, 10)[0][-1] == pytest.approx(60, abs=0.3)


@pytest.mark.parametrize("control", ["constant-speed", "speed-band"])
def test_on_a_fall_the_train_is_held_under_the_limit_without_atc(control):
    found, atc = speeds(Settings(control=control), 70, -15)
    assert 50 < min(found) < max(found) < 70 and atc == {"released"}


def test_the_torque_line():
    assert [sent(each).milliamps for each in (1, 0, -1)] == [100, 0, -100]
    assert [received(Current(each, True)) for each in (12, -12, 56, -100)] == [0, 0, 0.5, -1]
    assert {
        received(each)
        for each in (Current(0, False), Current(100, False), Current(101, True), Current(float("nan"), True))
    } == {EMERGENCY}


@pytest.mark.parametrize("faulty", Controller.NAMES)
def test_one_faulty_channel_is_masked_and_a_second_brakes(faulty):
    controller = Controller(Stock(), 0.1)
    controller.spoilt[faulty] = MAD
    assert controller.step(sensors(60), Settings())[:2] == (-1, "service") and controller.outvoted == {faulty}
    # Even if the second goes wrong in the very same way.
    controller.spoilt[next(name for name in Controller.NAMES if name != faulty)] = MAD
    assert controller.step(sensors(60), Settings()).torque == EMERGENCY


def test_one_dead_tachometer_is_masked_and_two_brake():
    found = (sensors(40)._replace(speeds=each) for each in ((0, 11, 11), (0, 0, 11)))
    assert [Controller(Stock(), 0.1).step(each, Settings()).atc for each in found] == ["released", "emergency"]


@pytest.mark.long
@pytest.mark.parametrize("count", [40, 1000])
def test_seeded_stops_are_within_the_aim(count):
    trials = [trial_stop(seed) for seed in range(count)]
    errors = sorted(abs(each.error_m) for each in trials)
    assert 0 < errors[-1] <= 0.35 and errors[int(0.99 * count) - 1] <= 0.10
    assert {0, 1} <= {each.load for each in trials} and max(each.braked_from_kmh for each in trials) > 54
