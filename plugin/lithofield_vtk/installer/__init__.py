"""What runs outside ParaView: finding it, installing into it, starting it and checking it."""
