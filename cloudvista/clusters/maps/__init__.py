"""ClusterMaps: making them, growing them and applying them to rows."""
