"""Dispersal decides the order in which the lattice is walked.

For each band of its strip it calls `interact` to get the offspring h and f, moves them into
`lattice.hosts` and `lattice.females`, and calls `finish`. The engine then removes hosts
without habitat and densities below the threshold.
"""
