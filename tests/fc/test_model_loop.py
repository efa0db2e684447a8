"""The example in config/model-loop: its real driver on models of its chips, and its picture."""

import contextlib
import re
from xml.etree import ElementTree

import pytest
from gpiozero import Device as Gpio
from gpiozero.pins.mock import MockFactory
from i2c_support import Bus, Mcp23017Model, Pca9685Model
from support import ROOT, kubun

from kubun.conformance import Controller
from lc.site.network import load_network
from protocol import devices as d

EXAMPLE = ROOT / "config/model-loop"
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def picture():
    return {each.get("id"): each for each in ElementTree.parse(ROOT / "docs/model-loop.svg").iter()}


def drawn(picture, module):
    """By each device's name, what is written beside its wire."""
    rows = [[text.text for text in row.iter(f"{SVG}text")] for row in picture[module].findall(f"{SVG}g")]
    return {device.split()[1]: place for place, device in rows}


def test_the_picture_has_the_network_files_addresses_and_pins(picture):
    plan = load_network(EXAMPLE / "network.yaml").io["FC1"]
    chips = {bank: each for bank, each in plan.banks.items() if hasattr(each, "chip")}
    wired = {chip.name: {} for chip in chips.values()}
    for device, terminals in plan.devices.items():
        lines = {**terminals.inputs, **{name: each.line for name, each in terminals.outputs.items()}}
        (chip,) = {chips[line.bank].name: chips[line.bank] for line in lines.values()}.values()
        places = {name: chip.place(line.number, True)[0] for name, line in lines.items()}
        written = {"signal": "R {R}, Y {Y}, G {G}", "points": "servo {drive_normal}", "section": "{clear}"}
        wired[chip.name][device.name] = written[device.kind].format(**places)
    assert wired == {name: drawn(picture, name) for name in wired} and sum(map(len, wired.values())) == 14
    for chip in chips.values():
        labels = [each.text for each in picture[chip.name].findall(f"{SVG}text")]
        assert labels[:2] == [chip.chip, f"{chip.name}, {chip.chip_address:#x}"] and chip.bus == 1
    gpio, on_header = re.fullmatch(r"GPIO (\d+) \(pin (\d+)\)", picture["heartbeat"].text).groups()
    assert MockFactory().board_info.to_gpio(f"BOARD{on_header}") == f"GPIO{gpio}" == f"GPIO{plan.heartbeat.line.number}"


def test_a_layout_that_is_wired_as_in_the_picture_works(picture, tmp_path):
    Gpio.pin_factory = pins = MockFactory()
    detectors, boards = Mcp23017Model(0x20), {"west": Pca9685Model(0x40), "east": Pca9685Model(0x41)}
    pin_of = {name: int(place.removeprefix("A")) for name, place in drawn(picture, "detectors").items()}
    places = {name: (chip, place) for board, chip in boards.items() for name, place in drawn(picture, board).items()}

    def channels(name):
        chip, place = places[name]
        return {word: chip.driven(int(number)) for word, number in re.findall(r"(\w+) (\d+)", place)}

    def proceeding():
        lamps = {name: channels(name) for name in places if name not in ("21", "22")}
        lit = {name: "".join(x for x, is_high in each.items() if is_high != (x == "R")) for name, each in lamps.items()}
        return {name: each for name, each in lit.items() if each != "R"}

    def occupied():
        return {name for name in pin_of if not fc.is_clear(name)}

    assert not proceeding(), "every signal is red before Kubun starts"
    detectors.wire(dict.fromkeys(pin_of.values(), False))
    io = re.search(r"\n    io:\n((?:      .*\n)+)", (EXAMPLE / "network.yaml").read_text())[1]
    with (
        Bus(detectors, *boards.values()) as bus,
        contextlib.closing(Controller(tmp_path, io, (EXAMPLE / "station.yaml").read_text())) as fc,
    ):
        for name, pin in pin_of.items():
            with bus.lock:
                detectors.wire(dict.fromkeys(pin_of.values(), False) | {pin: None})
            fc.until(lambda name=name: occupied() == {name})
        for name in places.keys() - {"21", "22"}:
            for aspect in "YGR":
                fc.show(aspect, name)
                fc.until(lambda name=name, aspect=aspect: proceeding() == ({} if aspect == "R" else {name: aspect}))
        assert channels("21") == channels("22") == {"servo": False}
        fc.commands |= {"21": d.DRIVE_REVERSE, "22": d.DRIVE_NORMAL}
        fc.until(lambda: (fc.readings["21"], fc.readings["22"]) == (d.LIES_REVERSE, d.LIES_NORMAL))
        assert [channels(each)["servo"] for each in ("21", "22")] == pytest.approx([1600, 1400], abs=3)
        with bus.unplugged(boards["east"]):
            fc.show("G", "1R")
            fc.until(lambda: fc.driver.troubles() == ["PCA9685 east does not answer at 0x41 on /dev/i2c-1"])
            fc.until(lambda: proceeding() == {"1R": "G"} and occupied() == {"ET"})
        assert fc.close() and not proceeding()
    assert len(pins.pin(26).states) > 3


def test_it_is_among_the_examples_and_warns_only_of_its_points(tmp_path):
    assert "config/model-loop/network.yaml" in kubun("examples", "config", cwd=tmp_path).stdout
    done = kubun("check", tmp_path / "config/model-loop/network.yaml")
    assert done.returncode == 0 and ["no detection" in each for each in done.stderr.splitlines()] == [True, True]
