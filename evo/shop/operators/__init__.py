"""Crossovers and mutations that know what a schedule is."""
