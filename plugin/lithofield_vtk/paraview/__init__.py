"""Getting the filters into ParaView, and starting it."""
