"""The automatic search for clusters, which ends in a tree of ClusterMaps."""
