#!/usr/bin/env bash
# Builds the wheel, installs it, and lints and tests the Python side.
#
#   python/test.sh [PYTEST ARGUMENTS]     it leaves the three commands in target/release too
#   python/test.sh install                only installs the tools, into .ci/cache/venv
set -euo pipefail
cd "$(dirname "$0")/.."
venv=$PWD/.ci/cache/venv

install() {
    if ! cmp -s python/requirements-test.txt "$venv/.installed"; then
        python3 -m venv --clear "$venv"
        "$venv/bin/pip" install --quiet --disable-pip-version-check --no-compile -r python/requirements-test.txt
        cp python/requirements-test.txt "$venv/.installed"
    fi
    # The AMPL solver library reads our .nl files in the tests, branches included. Elsewhere those are skipped.
    if [[ ! -d /usr/include/ampl-netlib-solvers && $EUID == 0 ]] && command -v apt-get >/dev/null; then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends libamplsolver-dev >/dev/null
    fi
}

install
[[ ${1:-} == install ]] && exit
export PATH=$venv/bin:$PATH
export MATURIN_PEP517_ARGS="--locked ${MATURIN_PEP517_ARGS:-}"

ruff format --check --quiet .
ruff check --quiet .
pip install --quiet --disable-pip-version-check --no-build-isolation --no-deps --force-reinstall ./python
(cd python && mypy --cache-dir ../.ci/cache/mypy sif_tools backend examples benches)
# From the root, `sif_tools` is the installed package and not the folder.
python -m mypy.stubtest --concise sif_tools._native
pytest -q -p no:cacheprovider python/tests "$@"
