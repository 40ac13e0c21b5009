"""Instruments: what a hedge can hold. A book of policies is the first kind."""
