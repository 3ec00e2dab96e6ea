"""Starting Spark, and one module per pass. Spark only schedules; rows never enter the JVM."""
