#!/usr/bin/env bash
# Installs the last commit outside the checkout from a wheel, a source archive and a git URL, and
# solves the examples with each. It compiles three times, so CI does not run it.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

"${PYTHON:-python3}" -m venv venv
git clone --quiet "$checkout" clone
cp -r clone/data/examples examples
venv/bin/pip install --quiet build
venv/bin/python -m build --sdist --wheel --outdir dist clone >build.log
url="git+file://$checkout@$(git -C clone rev-parse HEAD)"
rm -rf clone

for source in dist/*.whl dist/*.tar.gz "$url"; do
    venv/bin/pip install --quiet "$source"
    venv/bin/gmfolio info examples/satellite.cfn >/dev/null # ranks by the shipped selector
    venv/bin/gmfolio solve examples/satellite.cfn --json | grep -q '"status": "optimal"'
    test -n "$(find venv -path '*gmfolio/*' -name '*.mzn')"
    venv/bin/pip uninstall --quiet --yes gmfolio
    echo "installed and solved: ${source##*/}"
done
