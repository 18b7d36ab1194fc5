#!/usr/bin/env bash
# Storm agrees with our exact results on random chains and decision processes, and gets our numbers from our exports.
set -euo pipefail
cd "$(dirname "$0")/../.."
python3 scripts/storm_check.py --pairs 200 --chains 50
