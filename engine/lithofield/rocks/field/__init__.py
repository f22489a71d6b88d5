"""The odds of each rock type at any point. Start reading at `kriging.py`, and then `settings.py`."""
