"""What runs inside ParaView: the XML, the start-up, and helpers for scripts."""
