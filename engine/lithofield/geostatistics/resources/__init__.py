"""What is asked of a block model once it is estimated."""
