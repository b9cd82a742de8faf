#!/usr/bin/env bash
# Lints the editor clients, and tests them in real Neovim, Helix, Emacs and VS Code (code-server, shown in Chromium).
#
#   editors/test.sh [neovim] [helix] [emacs] [vscode]     all by default; run `cargo build --release` first
#   editors/test.sh install                               only installs the editors
#
# With micromamba, the editors are installed from conda-forge into .ci/cache, or into the folder EDITORS.
# Without it, those on the PATH are tested. SIF_LSP names another server to test, and CHROMIUM another browser.
# PATIENCE_MS is how long a test waits before it fails. Screenshots are left in .ci/cache/screenshots.
set -euo pipefail

readonly NEOVIMS=(nvim=0.11.7 nvim=0.12.2) HELIX=helix=25.07.1 EMACS=emacs=30.1 CODE_SERVER_PACKAGE=code-server=4.114.0
root=$(cd "$(dirname "$0")/.." && pwd)
editors=${EDITORS:-$root/.ci/cache}
server=$(realpath -m "${SIF_LSP:-${CARGO_TARGET_DIR:-$root/target}/release/sif-lsp}")

fail() {
    echo "error: $1" >&2
    exit 2
}

# program PACKAGE=VERSION NAME: prints the path of a program, after installing its package if need be.
program() {
    local prefix=$editors/${1/=/-}
    if ! command -v micromamba >/dev/null; then
        command -v "$2" || fail "put $2 on the PATH, or micromamba, with which this script installs it"
        return
    fi
    if [[ ! -e $prefix/.installed ]]; then
        echo "Installing $1 into $prefix" >&2
        rm -rf "$prefix"
        micromamba create --quiet --yes --prefix "$prefix" --channel conda-forge "$1" >&2 || fail "cannot install $1"
        touch "$prefix/.installed"
    fi
    echo "$prefix/bin/$2"
}

# Prints the path of a browser, after installing Chromium if there is none.
browser() {
    command -v "${CHROMIUM:-chromium}" || command -v google-chrome && return
    local as_root=()
    [[ $EUID == 0 ]] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -o DPkg::Lock::Timeout=600 install -qq --no-install-recommends chromium fonts-dejavu-core >/dev/null
    command -v chromium
}

# Gives an editor folders that hold nothing else, and the server on its PATH.
isolate() {
    local home
    home=$(mktemp -d "$scratch/home-XXXX")
    export XDG_CONFIG_HOME=$home/config XDG_DATA_HOME=$home/data XDG_STATE_HOME=$home/state
    export XDG_CACHE_HOME=$home/cache TMPDIR=$home
    PATH=$(dirname "$server"):$PATH
}

test_neovim() {
    local package nvim
    for package in "${NEOVIMS[@]}"; do
        nvim=$(program "$package" nvim)
        (
            isolate
            # The plugin is copied to where a user would put it.
            mkdir -p "$XDG_DATA_HOME/nvim/site/pack/sif/start"
            cp -R "$root/editors/neovim" "$XDG_DATA_HOME/nvim/site/pack/sif/start/sif"
            "$nvim" -l "$root/editors/neovim/test/editor_test.lua" "$root"
        )
    done
}

test_helix() {
    local hx nvim
    hx=$(program "$HELIX" hx)
    nvim=$(program "${NEOVIMS[-1]}" nvim)
    isolate
    mkdir -p "$XDG_CONFIG_HOME/helix"
    cp "$root/editors/helix/languages.toml" "$XDG_CONFIG_HOME/helix"
    # Helix has no way to be scripted, so Neovim lends it a terminal.
    "$nvim" --clean -l "$root/editors/helix/test.lua" "$root" "$hx"
}

test_emacs() {
    local emacs
    emacs=$(program "$EMACS" emacs)
    isolate
    "$emacs" --quick --batch --directory "$root/editors/emacs" --load cutest-sif-test \
        --funcall ert-run-tests-batch-and-exit
}

test_vscode() {
    local chromium code_server
    chromium=$(browser)
    code_server=$(program "$CODE_SERVER_PACKAGE" code-server)
    cd "$root/editors/vscode"
    npm run --silent package -- --server "$server" --out "$scratch/cutest-sif.vsix"
    npm run --silent lint
    npm run --silent test
    CHROMIUM=$chromium CODE_SERVER=$code_server VSIX=$scratch/cutest-sif.vsix \
        SIF_SOLVE=$(dirname "$server")/sif-solve SCREENSHOTS=$root/.ci/cache/screenshots npm run --silent test:e2e
}

if [[ $* == install ]]; then
    for package in "${NEOVIMS[@]}"; do
        program "$package" nvim
    done
    program "$HELIX" hx
    program "$EMACS" emacs
    program "$CODE_SERVER_PACKAGE" code-server
    browser
    exit
fi
[[ -x $server ]] || fail "there is no $server; run \`cargo build --release\` first"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
[[ $# -gt 0 ]] || set -- neovim helix emacs vscode
for editor in "$@"; do
    case $editor in
    neovim | helix | emacs | vscode) ("test_$editor") ;;
    *) fail "the editors are neovim, helix, emacs and vscode, not $editor" ;;
    esac
done
