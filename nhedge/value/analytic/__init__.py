"""What needs only mean or central survival: best estimates, sampling risk and stresses."""
