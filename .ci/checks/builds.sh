#!/usr/bin/env bash
# Real Maven and Gradle give surely their projects' class paths, and run the snippets of docs/builds.md. All is offline.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=.ci/tools.sh
source .ci/tools.sh
need_debian maven gradle jq junit4 junit5 libcommons-lang3-java libexec-maven-plugin-java libsurefire-java \
    libmaven-compiler-plugin-java libmaven-resources-plugin-java libmaven-jar-plugin-java
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

manual=$PWD/docs/builds.md
cp -r jvm-fixtures/builds/. "$work"
mkdir -p "$work/bin" "$work/maven/.mvn" "$work/gradle-home"
ln -s "$(readlink -f "$SURELY")" "$work/bin/surely"
export PATH=$work/bin:$PATH SURELY_CACHE=$work/cache
# Debian's Gradle is too old for any JDK but the one that Debian builds it for.
export JAVA_HOME=/usr/lib/jvm/default-java JAVA_TOOL_OPTIONS='-XX:TieredStopAtLevel=1 -XX:+UseSerialGC'
unset CLASSPATH SURELY_BUILD_OPTIONS

# Maven writes into its local repository, so it gets one of links to Debian's.
cp -as /usr/share/maven-repo "$work/repository"
printf '%s\n' --offline "-Dmaven.repo.local=$work/repository" >"$work/maven/.mvn/maven.config"
export GRADLE_USER_HOME=$work/gradle-home
echo org.gradle.daemon=false >"$GRADLE_USER_HOME/gradle.properties"
cat >"$GRADLE_USER_HOME/init.gradle" <<'END'
startParameter.offline = true
allprojects { repositories { maven { url 'file:///usr/share/maven-repo' } } }
END

# exits CODE COMMAND...: runs a command, and leaves what it said in $work/out and $work/err.
exits() {
    local expected=$1 code=0
    shift
    echo "${PWD#"$work"/}: $*"
    timeout 300 "$@" >"$work/out" 2>"$work/err" || code=$?
    ((code == expected)) || { cat "$work/out" "$work/err" && echo "exit code $code, not $expected" && false; }
}

# finds 'TEST PROBABILITY'...: `surely test` finds just these tests, which fail with these probabilities.
finds() {
    exits 1 surely test --json --exact
    jq -r '.tests[] | "\(.name) \(.report.properties[0].violation.exact)"' "$work/out" | sort |
        diff - <(printf 'com.example.%s\n' "$@" | sort)
}

# refuses TEXT: `surely test` gives exit code 2 and says this.
refuses() {
    exits 2 surely test
    grep -F "$1" "$work/err"
}

# snippet LANGUAGE: prints the manual's block of code in this language.
snippet() {
    sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/p" "$manual" | sed '1d;$d'
}

# Adds what the snippets refer to, to the module in the current folder.
add_shuffle_check() {
    surely jar lib/surely.jar
    cp "$work/ShuffleCheck.java" src/test/java/com/example
}

cd "$work/maven"
refuses 'mvn test-compile'
diff -r --exclude .mvn . "$OLDPWD/jvm-fixtures/builds/maven"
exits 0 mvn --batch-mode test-compile
dice=('DieTest#staysInRange 0' 'DieTest#twoRollsDiffer 1/6')
game=('GameTest#runsAsUnderSurefire 0' 'GameTest#someRollIsAboveOne 1/64')
finds "${dice[@]}" "${game[@]}"
! grep 'asking Maven' "$work/err" || exit 1
cd game
finds "${game[@]}"
exits 1 surely check com.example.Game --exact
grep -F 'probability 1/36' "$work/out"
echo '// changed' >>../dice/src/main/java/com/example/Die.java
refuses 'Die.java has changed'

cd ../dice
add_shuffle_check
# The snippet takes the place of the POM's last two elements, and gets the POM's one dependency.
dependency=$(sed -n '/<dependency>/,/<\/dependency>/p' pom.xml | tr -d '\n')
{ sed '/<dependencies>/,$d' pom.xml && snippet xml | sed "s|<dependencies>|&$dependency|" && echo '</project>'; } >pom.new
mv pom.new pom.xml
exits 1 mvn --batch-mode verify -DskipTests
grep -F 'rarely in order' target/surefire-reports/TEST-surely-check.xml
grep -E 'failure.*1 run in 6\)' target/surefire-reports/TEST-surely-test.xml

cd "$work/gradle"
before=$(find . | sort)
refuses 'gradle testClasses'
[[ $(find . | sort) == "$before" ]]
add_shuffle_check
snippet groovy >>build.gradle
exits 1 gradle check --exclude-task test --continue
grep -F 'rarely in order' build/test-results/surely-check.xml
grep -E 'failure.*1 run in 24\)' build/test-results/surely-test.xml
finds 'DeckTest#changesTheOrder 1/24' 'DeckTest#keepsEveryCard 0'
exits 1 surely check src/test/java/com/example/TopCard.java --exact
grep -F 'probability 1/5' "$work/out"
echo '// changed' >>deck/src/main/java/com/example/Deck.java
refuses 'Deck.java has changed'
