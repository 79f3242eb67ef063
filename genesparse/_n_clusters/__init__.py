"""Choosing the number of clusters. It runs k-means, so it stands above `cluster`."""
