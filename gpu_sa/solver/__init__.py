"""Puts the engine, a back end and the exact check together."""
