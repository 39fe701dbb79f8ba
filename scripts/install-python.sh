#!/usr/bin/env bash
# Installs the Python client's test and lint dependencies into .venv. Requires Python 3.11 or later.
set -euo pipefail
cd "$(dirname "$0")/.."

[ -x .venv/bin/pip ] || python3 -m venv .venv
.venv/bin/pip install --quiet --disable-pip-version-check --requirement python/tests/requirements.txt
