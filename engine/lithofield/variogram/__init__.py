"""Experimental variograms, and admissible models fitted to them."""
