"""Faults: from their traces and picks to the steps that they put into the layers."""
