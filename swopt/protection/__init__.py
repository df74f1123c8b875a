"""Fault currents, fuse links, and where a protection engineer would let a device stand.

Read `fault_currents`, `duties` and `grading` in that order: together they say, before any search,
what may stand on each branch. `selection` then gives a plan's fuses their links, `audit` checks
every device, and `regrading` suggests other links for those in place.

All of it is plain NumPy, so a run compiles nothing for it.
"""
