# Untried on GitHub itself. All the work is in .ci/run, which any Debian machine can run.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    container:
      image: debian:12
      # The crash tests kill processes, which an init must then reap. Chromium needs more shared memory.
      options: --init --shm-size=1g
    timeout-minutes: 30
    steps:
      - run: apt-get update -qq && apt-get install -y -qq --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
      - run: .ci/run
