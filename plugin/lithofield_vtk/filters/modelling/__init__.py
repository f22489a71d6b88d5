"""The filters that make and cut geological models."""
