#!/usr/bin/env bash
# The tests of `surely test` that need JUnit 4 and 5.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=.ci/tools.sh
source .ci/tools.sh
need_debian junit4 junit5
# One check at a time may use Cargo's folder.
mkdir -p target && exec 9>target/checks.lock && flock 9

jars=(/usr/share/java/{junit4,hamcrest,junit-jupiter-{api,engine,params},junit-platform-{commons,engine}}.jar)
jars+=(/usr/share/java/{opentest4j,apiguardian-api,univocity-parsers}.jar)
JUNIT_CLASS_PATH=$(IFS=:; echo "${jars[*]}") cargo test --locked --test cli junit -- --ignored
