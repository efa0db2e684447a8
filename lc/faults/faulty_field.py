"""A testbed's field controller, which a console can kill."""

from lc.faults.process_faults import ProcessFaults
from lc.runtime.field_process import FieldPlan, LiveFieldController
from protocol.status import Request


class FaultyFieldController(LiveFieldController):
    def __init__(self, plan: FieldPlan) -> None:
        self._faults = ProcessFaults(super().restart)
        super().__init__(plan)

    def obey(self, request: Request, now: int) -> None:
        self._faults.take(request)
        super().obey(request, now)

    def restart(self) -> None:
        self._faults.restart()
