"""Choosing thicknesses, departures and noise by the likelihood of where the contacts were seen."""
