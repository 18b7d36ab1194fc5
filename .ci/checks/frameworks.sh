#!/usr/bin/env bash
# Mocking libraries, loggers, Groovy, Kotlin and Scala print what they print under `java -ea`, and their programs get
# the probabilities that their methods are named after.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=.ci/tools.sh
source .ci/tools.sh
need_debian libmockito-java libeasymock-java libassertj-core-java liblog4j2-java liblogback-java groovy kotlin scala
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

sources=jvm-fixtures/frameworks
jdk=${JAVA_HOME:-$(dirname "$(dirname "$(readlink -f "$(command -v javac)")")")}
java=("$jdk/bin/java" -ea -XX:TieredStopAtLevel=1 -XX:+UseSerialGC)

# The class path of the programs and of the jars with these names.
with() {
    printf %s "$work/classes"
    printf ':/usr/share/java/%s.jar' "$@"
}
mockito=$(with mockito-core byte-buddy byte-buddy-agent objenesis)
easymock=$(with easymock byte-buddy objenesis asm)
assertj=$(with assertj-core byte-buddy)
log4j=$(with log4j-api log4j-core)
logback=$(with logback-classic logback-core slf4j-api)
groovy=$(with groovy-all commons-cli)

# agree CLASS CLASS_PATH: the output is the same, but for the times of day that start its lines.
agree() {
    local untimed='s/^[0-9:.]{12} //'
    echo "$1"
    "${java[@]}" -cp "$2" "$1" | sed -E "$untimed" >"$work/$1.expected"
    timeout 300 "$SURELY" run "$1" --memory 500M --jdk "$jdk" -cp "$2" | sed -E "$untimed" >"$work/$1.actual"
    [[ -s $work/$1.expected ]]
    diff "$work/$1.expected" "$work/$1.actual"
}

# fails CLASS#NAME_1_6 CLASS_PATH [OPTION...]: the method fails with probability 1/6.
fails() {
    local numerator denominator
    IFS=_ read -r _ numerator denominator <<<"$1"
    echo "$1"
    timeout 300 "$SURELY" check "$1" --exact --json --memory 1G --workers 1 --jdk "$jdk" -cp "${@:2}" >"$work/$1.json" || (($? == 1))
    grep -q "\"exact\": *\"$numerator/$denominator\"" "$work/$1.json"
}

# Each plain run starts the library again, so most searches do without the audit and a counterexample.
quickly=(--no-audit --sample 0 --max-violation 0.9)

mocks() {
    agree Mocks "$mockito"
    agree EasyMocks "$easymock"
    fails Mocks#between_1_12 "$mockito"
    grep -q 'generated classes are pinned' "$work/Mocks#between_1_12.json"
    fails SoftChecks#dice_2_3 "$assertj" "${quickly[@]}"

    # With the inline mock maker chosen, a mock works, or the run stops where no handler can hide it.
    "$SURELY" run Mocks#inline --jdk "$jdk" -cp "$mockito:$sources/inline"
    "$SURELY" run Mocks#finalMethod --jdk "$jdk" -cp "$mockito:$sources/inline" 2>"$work/error" && return 1
    grep "Mocks.java:.*needs Mockito's agent" "$work/error"
}

loggers() {
    agree Log4j "$log4j"
    agree Log4j "$log4j:$sources/logging"
    agree Logback "$logback"
    agree Logback "$logback:$sources/logging"
    fails Log4j#rejection_1_6 "$log4j:$sources/logging" "${quickly[@]}"
    fails Logback#rejection_1_6 "$logback"
}

languages() {
    "${java[@]}" -cp "$groovy" org.codehaus.groovy.tools.FileSystemCompiler -d "$work/classes" $sources/GroovyDice.groovy
    agree GroovyDice "$groovy"
    agree Scripts "$groovy"
    fails GroovyDice#doubles_1_2 "$groovy" "${quickly[@]}"
    fails Scripts#branches_5_12 "$groovy" "${quickly[@]}"

    JAVA_OPTS="-Xmx512M ${java[*]:2}" kotlinc -nowarn -d "$work/classes" $sources/KotlinDice.kt
    agree KotlinDice "$(with kotlin-stdlib)"
    fails KotlinDice#doubles_1_6 "$(with kotlin-stdlib)"

    JAVA_OPTS="-Xmx512M ${java[*]:2}" scalac -nobootcp -usejavacp -d "$work/classes" $sources/ScalaDice.scala
    agree ScalaDice "$(with scala-library)"
    fails ScalaDice#shuffle_1_6 "$(with scala-library)"
}

"$jdk/bin/javac" -J-XX:TieredStopAtLevel=1 -g -proc:none -nowarn -d "$work/classes" \
    -cp "$mockito:$easymock:$assertj:$log4j:$logback:$groovy" jvm-fixtures/differential/17/Show.java $sources/*.java

{
    mocks
    loggers
} &
libraries=$!
languages
wait $libraries
