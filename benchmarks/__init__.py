"""Benchmarks. Each compares things within one run; docs/performance.md has the figures."""
