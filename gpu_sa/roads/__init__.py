"""Distances, driving times and shapes from an OpenStreetMap extract or a routing server."""
