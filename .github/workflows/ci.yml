# Runs .ci/run in a Debian container. This workflow has not been run on GitHub yet.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      image: node:20-bookworm
      # The system tests create network namespaces, mounts and tap devices.
      options: --init --privileged
    steps:
      - uses: actions/checkout@v4
      # One test lists the project's files with git, and the checkout belongs to another user.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run
