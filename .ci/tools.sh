# shellcheck shell=bash
# Installs what a script needs, unless it is there. Source this file from the project's root.

# Debian packages, by name.
need_debian() {
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query --show --showformat '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    # Checks run side by side, and only one may use the package manager at a time.
    mkdir -p target
    flock target/apt.lock "${as_root[@]}" apt-get update -qq
    flock target/apt.lock "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Python requirements, in an environment under target/ that goes first on PATH.
need_python() {
    local environment=$PWD/target/python
    [[ -x $environment/bin/pip ]] || python3 -m venv "$environment"
    "$environment/bin/pip" install --quiet --disable-pip-version-check "$@"
    export PATH=$environment/bin:$PATH
}
