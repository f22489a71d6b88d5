"""Experimental variograms: pairs of samples, sorted by distance and direction."""
