"""Prints a JAVA_HOME, for docker/entrypoint.sh and for spark-submit on a machine with no Java."""

from cloudvista.runners.spark.java import java_home
from cloudvista.settings import user_cache

if __name__ == "__main__":
    print(java_home(user_cache()))
