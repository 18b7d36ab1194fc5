#!/usr/bin/env bash
# Opens HTML reports in headless Chromium, offline, in a wide and a narrow window.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=.ci/tools.sh
source .ci/tools.sh
command -v chromium >/dev/null || need_debian chromium
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

report() {
    local name=$1 code=0
    shift
    "$SURELY" check "$@" --report "$work/$name.html" >/dev/null || code=$?
    ((code == 1 || code == 3))
}
report markup jvm-fixtures/reports/Markup.java --distribution stdout
report partial jvm-fixtures/examples/History.java --max-states 20000
cp .ci/checks/html-frames.html "$work/frames.html"

timeout 120 chromium --headless --no-sandbox --disable-gpu --user-data-dir="$work/profile" \
    --disable-background-networking --disable-component-update --no-first-run --no-proxy-server \
    --host-resolver-rules='MAP * ~NOTFOUND' --allow-file-access-from-files \
    --dump-dom "file://$work/frames.html" 2>/dev/null >"$work/dom"
grep -o '<output>.*</output>' "$work/dom" | tee /dev/stderr | grep -qF '<output>4 pages are fine</output>'
