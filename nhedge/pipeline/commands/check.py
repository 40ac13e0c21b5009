"""What `check` does."""

from dataclasses import replace

from nhedge.pipeline.context import working_on
from nhedge.pipeline.doubts import generator_notices, shared_risk_notices
from nhedge.pipeline.generators import Generators
from nhedge.pipeline.inputs import Inputs, read_inputs
from nhedge.pipeline.inputs.combinations import check_combinations
from nhedge.pipeline.memory import check_policy_files
from nhedge.spec import Spec


def check(spec: Spec) -> Inputs:
    """Read all that a run would, and give every notice that needs no simulation."""
    with working_on(spec):
        check_combinations(spec)
        check_policy_files(spec)
        inputs = read_inputs(spec)
        supplied = [name for name, setting in spec.generators.items() if setting.model == "file"]
        notices = generator_notices(inputs, Generators().scenarios(inputs, supplied))
        return replace(inputs, notices=[*inputs.notices, *notices, *shared_risk_notices(inputs)])
