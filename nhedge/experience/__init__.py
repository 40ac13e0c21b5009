"""The experience study: actual against expected deaths, and the level that they imply."""
