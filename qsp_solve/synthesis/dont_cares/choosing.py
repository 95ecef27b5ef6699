"""The request for a state that is controlled, has a start, or else has free phases."""

from typing import Any

from qsp_solve.job.options import Options
from qsp_solve.mapping.coupling import Coupling
from qsp_solve.synthesis.choice import Choice
from qsp_solve.synthesis.dont_cares.controlled import ControlledRequest
from qsp_solve.synthesis.dont_cares.free_phases import FreePhasesRequest
from qsp_solve.synthesis.dont_cares.request import DontCareRequest
from qsp_solve.synthesis.dont_cares.start import StartRequest


def request_for(
    state: Any,
    controlled: bool,
    start: Any,
    options: Options,
    coupling: Coupling,
    choice: Choice,
    infidelity: float,
) -> DontCareRequest:
    common = options, coupling, choice, infidelity
    if start is not None:
        return StartRequest(*common, state=state, start=start)
    return (ControlledRequest if controlled else FreePhasesRequest)(*common, state=state)
