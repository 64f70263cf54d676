# Sourced by the other scripts, in the root of the checkout. Makes sure that the build finds Rust,
# a C++ compiler (for CaDiCaL) and libclang (for its bindings): installs them, or names them.

have() { command -v "$1" >/dev/null 2>&1; }

fail() {
    printf 'error: %s\n' "$1" >&2
    exit 1
}

# Arguments: the package's name for apt, dnf, pacman and apk. Never asks for a password.
install_package() {
    local run=()
    if [ "$(id -u)" -ne 0 ]; then
        have sudo && sudo -n true 2>/dev/null || return 1
        run=(sudo -n)
    fi
    echo "Installing $1 ..." >&2
    if have apt-get; then
        ${run[@]+"${run[@]}"} apt-get update -qq || true
        ${run[@]+"${run[@]}"} env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "$1"
    elif have dnf; then
        ${run[@]+"${run[@]}"} dnf install -y "$2"
    elif have pacman; then
        ${run[@]+"${run[@]}"} pacman -S --needed --noconfirm "$3"
    elif have apk; then
        ${run[@]+"${run[@]}"} apk add "$4"
    else
        return 1
    fi >&2
}

any_exists() {
    local path
    for path; do [ -e "$path" ] && return 0; done
    return 1
}

# The library is of no use without Clang's own headers, which are a package of their own.
have_libclang() {
    if [ -n "${LIBCLANG_PATH:-}" ]; then
        any_exists "$LIBCLANG_PATH"/libclang* || [ -f "$LIBCLANG_PATH" ] && return 0
        unset LIBCLANG_PATH
    fi
    [ "$(uname)" = Darwin ] && return 0 # It comes with the compiler.
    any_exists /usr/{,local/}lib{,64}/{,*/,llvm*/lib/}libclang{.so*,-[0-9]*.so*} &&
        any_exists /usr/{,local/}lib{,64}/{,llvm*/lib/}clang/*/include/stddef.h
}

# Without root: the library from PyPI's `libclang`, and the C compiler's headers.
use_private_libclang() {
    local folder=$PWD/target/libclang
    if ! any_exists "$folder"/clang/native/libclang*; then
        echo "Fetching libclang into $folder ..." >&2
        python3 -m pip install --quiet --disable-pip-version-check --upgrade \
            --target "$folder" libclang >&2 || return 1
    fi
    export LIBCLANG_PATH=$folder/clang/native
    BINDGEN_EXTRA_CLANG_ARGS="-idirafter '$("${CXX:-c++}" -print-file-name=include)'"
    export BINDGEN_EXTRA_CLANG_ARGS
    echo "To run cargo yourself, first do this in bash: source scripts/setup.sh" >&2
}

have cargo || PATH=$HOME/.cargo/bin:$PATH
have cargo || fail "Rust is missing. Install it from https://rustup.rs"

have "${CXX:-c++}" || install_package g++ gcc-c++ gcc g++ ||
    fail "a C++ compiler is missing. Install g++ (Debian, Ubuntu) or gcc-c++ (Fedora), or run xcode-select --install (macOS)"

have_libclang ||
    { install_package libclang-dev clang-devel clang clang-dev && have_libclang; } ||
    use_private_libclang ||
    fail "libclang is missing. Install libclang-dev (Debian, Ubuntu) or clang-devel (Fedora), or set LIBCLANG_PATH"

# Puts a virtual environment with these packages from PyPI on the path.
use_python_packages() {
    local folder=${CARGO_TARGET_DIR:-$PWD/target}/venv
    if [ ! -x "$folder/bin/pip" ]; then
        python3 -m venv "$folder" >&2 ||
            { install_package python3-venv python3 python python3 && python3 -m venv "$folder" >&2; } ||
            fail "Python 3.10 or later is missing. Install python3-venv (Debian, Ubuntu) or python3"
    fi
    "$folder/bin/pip" install --quiet --disable-pip-version-check "$@" >&2 ||
        fail "pip could not install $*"
    PATH=$folder/bin:$PATH
}
