#!/usr/bin/env bash
# `cargo install`, from a git URL and from the packaged crate, gives one binary that works outside the checkout.
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$PWD
# One check at a time may use Cargo's folder.
mkdir -p target && exec 9>target/checks.lock && flock 9
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The dependencies that the tests built are used again; only this crate is compiled, without optimisation.
install() {
    cargo install --quiet --locked --debug --config profile.dev.package.surely.opt-level=0 \
        --config profile.dev.package.surely.incremental=false --target-dir "$root/target" "$@"
}

works() {
    [[ $(ls "$1/bin") == surely ]]
    SURELY_CACHE=$work/cache "$1/bin/surely" check KnuthYao.java --exact | grep -F 'probability 1/6'
}

cargo package --quiet --locked --allow-dirty --no-verify
mkdir "$work/crate" "$work/repository"
tar -xzf target/package/surely-*.crate -C "$work/crate" --strip-components 1
tar -c --exclude ./target --exclude ./.git . | tar -x -C "$work/repository"
cp jvm-fixtures/gallery/KnuthYao.java "$work"
# Both installs pass through the place of the binary that the tests use.
cp -p target/debug/surely "$work/tested"
trap 'cp -p --remove-destination "$work/tested" "$root/target/debug/surely"; rm -rf "$work"' EXIT

cd "$work"
git -C repository init --quiet
git -C repository add --all
git -C repository -c user.name=ci -c user.email=ci@localhost commit --quiet --message Snapshot
install --path crate --root from-crate
install --git "file://$work/repository" --root from-git
rm -rf crate repository
works from-crate
works from-git
