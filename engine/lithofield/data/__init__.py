"""What a geologist has observed, checked and tidied. It knows nothing of how that is fitted."""
