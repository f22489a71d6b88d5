"""Series, faults and the ground, put together and made to agree with the logs."""
