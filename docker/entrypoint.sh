#!/bin/sh
# One image, four roles. It also runs outside a container, given CloudVista's environment on PATH.
#
#   entrypoint.sh api    [options of `cloudvista serve`]
#   entrypoint.sh master [options of Spark's standalone master]
#   entrypoint.sh worker [options of Spark's standalone worker]
#   entrypoint.sh submit [options of spark-submit] SCRIPT [its arguments]
#   entrypoint.sh probe  URL      succeeds if the URL answers; for health checks
set -eu

role=${1:-api}
[ $# -eq 0 ] || shift

if [ "$role" = probe ]; then
  exec python -c 'import sys, urllib.request as web
web.build_opener(web.ProxyHandler({})).open(sys.argv[1], timeout=4)' "$1"
fi

conf=$(cd "$(dirname "$0")/../conf" && pwd)
JAVA_HOME=$(python -m cloudvista.spark.java)
SPARK_HOME=$(python -c 'from importlib.util import find_spec; print(find_spec("pyspark").submodule_search_locations[0])')
export JAVA_HOME SPARK_HOME
export SPARK_CONF_DIR="${SPARK_CONF_DIR:-$conf}" CLOUDVISTA_CONF_DIR="${CLOUDVISTA_CONF_DIR:-$conf}"

case $role in
  api)
    exec cloudvista serve "$@"
    ;;
  master)
    exec "$SPARK_HOME/bin/spark-class" org.apache.spark.deploy.master.Master "$@"
    ;;
  worker)
    exec "$SPARK_HOME/bin/spark-class" org.apache.spark.deploy.worker.Worker "$@" "${CLOUDVISTA_MASTER:?name the master}"
    ;;
  submit)
    exec "$SPARK_HOME/bin/spark-submit" --master "${CLOUDVISTA_MASTER:?name the master}" "$@"
    ;;
  *)
    echo "There is no role '$role'. Give api, master, worker or submit." >&2
    exit 2
    ;;
esac
