# shellcheck shell=bash
# Sourced by the other scripts: package lists, installation and the CMake build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
cd "$root" || exit 1

# Debian's own interpreter is the one that sees Debian's Python packages.
export python=/usr/bin/python3
export PYTHONDONTWRITEBYTECODE=1

# Paths below the checkout are made relative, so that another clone finds the same cache entries.
export CCACHE_BASEDIR=$root CCACHE_NOHASHDIR=1

# Installs the packages of the named groups of scripts/packages.txt that are missing.
install_packages() {
    local group packages package missing=() as_root=()
    while read -r group packages; do
        [[ " $* " == *" $group "* ]] || continue
        for package in $packages; do
            [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
                missing+=("$package")
        done
    done <scripts/packages.txt
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq
    # The tests start these servers themselves, so none is set up as a service of the machine.
    "${as_root[@]}" debconf-set-selections <<<"postfix postfix/main_mailer_type select No configuration
slapd slapd/no_configuration boolean true"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
    for package in nsd rsyslog prometheus postgresql haproxy; do
        if [[ " ${missing[*]} " == *" $package "* && -d /run/systemd/system ]]; then
            "${as_root[@]}" systemctl disable --now "$package"
        fi
    done
}

# Only the tests and the lint of the pages use Node. A Node from elsewhere has npm inside it.
install_node_tools() {
    command -v npm >/dev/null || install_packages node
    cmp -s package-lock.json node_modules/installed-lock.json && return
    npm ci --loglevel=error
    cp package-lock.json node_modules/installed-lock.json
}

# configure FOLDER [CMAKE OPTION]...
configure() {
    local folder=$1
    shift
    cmake -S . -B "$folder" -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER_LAUNCHER=ccache "$@"
}

# compile FOLDER [TARGET]...
compile() {
    local folder=$1
    shift
    ninja -C "$folder" -j "$(nproc)" "$@"
}
