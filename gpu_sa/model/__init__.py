"""Demands, problems, plans and the exact check. Imports no other part of the package."""
