"""The Spark runner. Spark only schedules; rows never enter the JVM."""
