"""The public Python API, for scripts and notebooks. Import its names from `nhedge`."""
