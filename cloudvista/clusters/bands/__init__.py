"""Quantile bands for parallel coordinates (Starič, Demšar and Zupan)."""
