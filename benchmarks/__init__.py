"""Timings beside pandapower. Run them with `make bench`."""
