"""Assembling components into a compiled step, and running it. No component is named here."""
