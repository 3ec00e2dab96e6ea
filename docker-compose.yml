# The API on a standalone Spark cluster. docs/deployment.md explains it.
#
#   export CLOUDVISTA_TOKEN=$(openssl rand -hex 24) CLOUDVISTA_DATA=/folder/with/tables
#   docker compose up --build --scale worker=4
name: cloudvista

x-node: &node
  image: cloudvista
  pull_policy: never
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # The API and the workers must see the same files at the same paths.
  volumes:
    - shared:/shared
    - ${CLOUDVISTA_DATA:?Set CLOUDVISTA_DATA to the folder that holds your tables}:/data:ro

# A variable with no value is passed on only if your shell has it.
x-spark: &spark
  CLOUDVISTA_MASTER: spark://master:7077
  AWS_ACCESS_KEY_ID:
  AWS_SECRET_ACCESS_KEY:
  AWS_SESSION_TOKEN:
  AWS_ENDPOINT_URL:
  AWS_REGION:

x-timing: &timing
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 90s

services:
  api:
    <<: *node
    command: [api, --workspace, /shared/workspace, --data-root, /data]
    environment:
      <<: *spark
      CLOUDVISTA_HOST: 0.0.0.0
      CLOUDVISTA_TOKEN: ${CLOUDVISTA_TOKEN:?Set CLOUDVISTA_TOKEN to 16 or more random characters}
      CLOUDVISTA_CACHE: /shared/cache
      CLOUDVISTA_RESULTS:
      CLOUDVISTA_REMOTE_PREFIXES:
    ports:
      - ${CLOUDVISTA_PUBLISH:-127.0.0.1:8000}:8000
    depends_on:
      master:
        condition: service_healthy
    healthcheck:
      <<: *timing
      test: [CMD, docker/entrypoint.sh, probe, "http://127.0.0.1:8000/ready"]
    stop_grace_period: 30s

  master:
    <<: *node
    build:
      context: .
      dockerfile: docker/Dockerfile
    pull_policy: build
    command: [master, --host, master]
    healthcheck:
      <<: *timing
      test: [CMD, docker/entrypoint.sh, probe, "http://127.0.0.1:8080/json/"]

  worker:
    <<: *node
    command: [worker]
    environment:
      <<: *spark
      SPARK_WORKER_CORES: ${CLOUDVISTA_WORKER_CORES:-2}
    depends_on:
      master:
        condition: service_healthy
    healthcheck:
      <<: *timing
      test: [CMD, docker/entrypoint.sh, probe, "http://127.0.0.1:8081/json/"]
    deploy:
      replicas: 2

volumes:
  shared:
