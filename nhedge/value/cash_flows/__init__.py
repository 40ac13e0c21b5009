"""From model points to cash flows, and from cash flows to weights on survival."""
