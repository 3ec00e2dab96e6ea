"""Runners schedule passes: on Spark, or on threads of this process."""
