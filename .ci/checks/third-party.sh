#!/usr/bin/env bash
# Third-party libraries, classes from ecj and a compressed runtime image give the same output as under `java -ea`.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=.ci/tools.sh
source .ci/tools.sh
need_debian libcommons-math3-java libguava-java libcommons-lang3-java libcolt-free-java ecj
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

suite=jvm-fixtures/differential
libraries=/usr/share/java/commons-math3.jar:/usr/share/java/guava.jar:/usr/share/java/commons-lang3.jar:/usr/share/java/colt.jar
jdk=${JAVA_HOME:-$(dirname "$(dirname "$(readlink -f "$(command -v javac)")")")}

# agree JDK CLASS_PATH CLASS...
agree() {
    local home=$1 path=$2 class
    shift 2
    for class in "$@"; do
        echo "$class on $home"
        "$home/bin/java" -ea -XX:TieredStopAtLevel=1 -Duser.language=en -Duser.country=US -Duser.timezone=UTC \
            -Dfile.encoding=UTF-8 -Dstdout.encoding=UTF-8 -cp "$path" "$class" >"$work/expected"
        timeout 120 "$SURELY" run "$class" --memory 300M --jdk "$home" -cp "$path" >"$work/actual"
        [[ -s $work/expected ]]
        diff "$work/expected" "$work/actual"
    done
}

"$jdk/bin/javac" -g -proc:none -nowarn -cp "$libraries" -d "$work/users" $suite/17/Show.java jvm-fixtures/third-party/*.java
while read -r home; do
    if grep -qsE '^JAVA_VERSION="(1[7-9]|2[0-5])' "$home/release"; then
        agree "$home" "$work/users:$libraries" CommonsMath Guava CommonsLang LibraryGenerators
    fi
done < <(readlink -f "$jdk" /usr/lib/jvm/* | sort -u)

# A library's draws are choices like any other: three cards are left in place by one shuffle in six.
"$SURELY" check Shuffling --exact --json -cp "$work/users:$libraries" >"$work/report" || (($? == 1))
grep -q '"exact": *"1/6"' "$work/report"

# The libraries' own generators are ideal. A method named like well_1_6 fails with probability 1/6.
while IFS=_ read -r name numerator denominator; do
    "$SURELY" check "LibraryGenerators#${name}_${numerator}_$denominator" --exact --json -cp "$work/users:$libraries" \
        >"$work/report" || (($? == 1))
    grep -q "\"exact\": *\"$numerator/$denominator\"" "$work/report"
done < <(grep -oE '[a-z]+_[0-9]+_[0-9]+' jvm-fixtures/third-party/LibraryGenerators.java)

languages=(ControlFlow Finally Suppressed Dispatch Nestmates Enums Records Sealed Lambdas MarkerLambdas Concatenation)
sources=("${languages[@]/#/$suite/17/}")
ecj -proc:none -17 -g -nowarn -d "$work/ecj" $suite/17/Show.java "${sources[@]/%/.java}"
agree "$jdk" "$work/ecj" "${languages[@]}"

ecj -proc:none -source 1.3 -target 1.1 -g -nowarn -d "$work/old" jvm-fixtures/third-party/Subroutines.java
"$jdk/bin/javap" -c -cp "$work/old" Subroutines | grep -c jsr >/dev/null
agree "$jdk" "$work/old" Subroutines

"$jdk/bin/jlink" --add-modules java.base --compress=2 --output "$work/zipped"
agree "$work/zipped" "$work/ecj" Lambdas
"$jdk/bin/jlink" --add-modules java.base --compress=1 --output "$work/shared"
! "$SURELY" run Lambdas --jdk "$work/shared" -cp "$work/ecj" 2>"$work/error" || exit 1
grep 'compressed by sharing strings' "$work/error"
