# Sourced by the other scripts. Each function installs what is missing, says so on stderr, and otherwise does nothing.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
venv=$root/.venv
python=${PYTHON:-python3}
minizinc=${MINIZINC:-minizinc}
unset PYTHONDONTWRITEBYTECODE # Compiling the sources anew takes longer than solving a small model.

say() { echo "setup: $*" >&2; }
has() { command -v "$1" >/dev/null; }

# Fails, after saying what to do by hand, where it cannot install.
install_packages() {
    (($#)) || return 0
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    if ! has apt-get || ! has "${apt[0]}"; then
        say "please install these, or your system's packages for them, and run this again: $*"
        return 1
    fi
    say "installing Debian packages: $*"
    "${apt[@]}" update >&2 || say "could not update the package lists; trying with those at hand"
    "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null
}

# Arguments: further Debian packages to install in the same go.
need_system() {
    local missing=("$@")
    has "$minizinc" || missing+=(minizinc)
    [[ -x $venv/bin/pip ]] || "$python" -c 'import ensurepip, venv' 2>/dev/null || missing+=(python3 python3-venv)
    install_packages ${missing[@]+"${missing[@]}"}
}

need_compiler() {
    local missing=()
    local headers='import os, sys, sysconfig; sys.exit(not os.path.exists(sysconfig.get_path("include") + "/Python.h"))'
    echo '#include <stdlib.h>' | "${CC:-cc}" -E - >/dev/null 2>&1 || missing+=(gcc libc6-dev)
    "$venv/bin/python" -c "$headers" || missing+=(python3-dev)
    install_packages ${missing[@]+"${missing[@]}"} || say "going on without the compiled annealer"
}

# What the environment depends on: its place, the dependencies, and the sources of the extension.
fingerprint() (
    cd "$root"
    {
        pwd
        find setup.cfg setup.py pyproject.toml mzn_qubo -type f \
            \( -name 'setup.*' -o -name '*.toml' -o -name '*.pyx' -o -name '*.px[id]' -o -name '*.h' \) \
            -exec cksum {} + | sort
        find mzn_qubo -name 'kernel*.so'
    } | cksum
)

# Argument: the extras to install, as "[dev]", or nothing.
need_environment() {
    local extras=${1:-} stamp=$venv/installed
    if [[ -x $venv/bin/python && -f $stamp && $(<"$stamp") == "$(fingerprint) "* ]]; then
        if [[ $(<"$stamp") != *" $extras"* ]]; then
            say "installing the Python packages of $extras"
            # Asked for by name, the project counts as installed, so pip does not compile it again.
            "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "mzn-qubo$extras" >&2
            echo "$(fingerprint) $extras" >"$stamp"
        fi
        return 0
    fi
    # An environment does not survive a move of the checkout, or the removal of its Python.
    if ! "$venv/bin/pip" --version 2>/dev/null | grep -qF "$venv/"; then
        if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))'; then
            say "$python is older than 3.10. Name a newer one, as in PYTHON=python3.12 $0"
            return 1
        fi
        say "making a Python environment in $venv"
        "$python" -m venv --clear "$venv"
    fi
    need_compiler
    say "installing the Python packages and compiling the annealer, which takes a few minutes"
    # The extension is optional, so a failed build must not leave an old one to be taken for it.
    find "$root/mzn_qubo" -name 'kernel*.so' -delete
    (cd "$root" && "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable ".$extras" >&2)
    [[ -n $(find "$root/mzn_qubo" -name 'kernel*.so') ]] ||
        say "the annealer did not compile. To see why: .venv/bin/pip install --verbose --editable ."
    echo "$(fingerprint) $extras" >"$stamp"
}

need_registration() {
    local registered=$HOME/.minizinc/solvers/qubo.msc
    if ! grep -qsF "$venv/bin/fzn-qubo" "$registered" || [[ $root/solver_config/qubo.msc -nt $registered ]]; then
        say "registering the solver with MiniZinc"
        "$venv/bin/mzn-qubo" install >&2
    fi
}

# The oracles, and MiniZinc 2.10 as WebAssembly.
need_test_tools() {
    local missing=()
    has fzn-gecode || missing+=(flatzinc)
    has toulbar2 || missing+=(toulbar2)
    has node || missing+=(nodejs)
    has npm || missing+=(npm)
    need_system ${missing[@]+"${missing[@]}"}
    need_environment '[dev]'
    export MINIZINC_WASM=${MINIZINC_WASM:-$venv/wasm/node_modules/minizinc}
    if [[ ! -d $MINIZINC_WASM ]]; then
        say "installing MiniZinc 2.10 as WebAssembly, from npm"
        npm install --silent --ignore-scripts --no-audit --no-fund --prefix "$venv/wasm" minizinc@4.5.1 >&2
    fi
}
