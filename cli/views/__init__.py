"""Outcomes as tables and sentences for people."""
