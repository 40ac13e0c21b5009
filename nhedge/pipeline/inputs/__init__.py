"""Everything that a spec names, read and checked, before anything is simulated."""

from nhedge.pipeline.inputs.read import Inputs, read_inputs

__all__ = ["Inputs", "read_inputs"]
