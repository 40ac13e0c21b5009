"""An insurer's own history of deaths and exits, read and checked."""
