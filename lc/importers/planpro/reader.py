"""PlanPro 1.9 and 1.10: the survey of the layout, and beside it the planner's table."""

from lc.importers.elements import Element
from lc.importers.planpro.geometry import add_shapes
from lc.importers.planpro.lineside import Ends, detected_sections, put_detectors, put_roads, put_speed
from lc.importers.planpro.network import Network
from lc.importers.planpro.objects import ROOT_TAG, Objects
from lc.importers.planpro.planned_routes import PlannedRoutes
from lc.importers.planpro.protections import Protections
from lc.importers.planpro.signals import Signals
from lc.importers.planpro.switches import Switches
from lc.importers.survey import Survey

_VERSIONS = ("1.9", "1.10")


def is_planpro(root: Element) -> bool:
    return root.tag == ROOT_TAG


class Plan(Survey):
    def __init__(self, root: Element) -> None:
        super().__init__()
        self._check_version(root)
        self.objects = objects = Objects(root)
        self.name = next((each.value("Oertlichkeit_Kurzname") for each in objects.all("Oertlichkeit")), "")
        self.network = network = Network(objects, self)
        add_shapes(objects, network)
        self.switches = Switches(objects, network, self)
        self.listed = PlannedRoutes(objects, network)
        self.protections = Protections(objects, self.switches)
        ends = Ends(objects, network, self)
        self.signals = Signals(objects, network, self.listed, ends, self)
        ends.put(self.listed.routes, {*self.signals.main, *self.signals.shunt})
        self.sections = detected_sections(objects, network)
        put_detectors(objects, network, self.sections, self)
        put_roads(objects, network, self)
        put_speed(objects, network, self)

    def _check_version(self, root: Element) -> None:
        spaces = (uri for key, uri in root.attributes.items() if key.startswith("xmlns") and "/PlanPro/" in uri)
        version = ".".join(next(spaces, "").rpartition("/")[2].split(".")[:2])
        if version not in _VERSIONS:
            found = f"is of version {version[:20]!r}" if version else "names no version"
            self.repaired(root, found, f"It is read as {' and '.join(_VERSIONS)} are.")
