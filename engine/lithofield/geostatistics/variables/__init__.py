"""What is done to samples first: domains, caps, transforms and declustering."""
