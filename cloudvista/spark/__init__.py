"""Only `python -m cloudvista.spark.java`, which is public. The runner is in runners/spark."""
