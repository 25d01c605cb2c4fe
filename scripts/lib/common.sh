# shellcheck shell=bash
# What scripts/run and scripts/test share. The caller's folder must be the repository's root.

# shellcheck source=scripts/lib/packages.sh
source scripts/lib/packages.sh

say() { printf '==> %s\n' "$*" >&2; }

# fail CAUSE REMEDY
fail() {
  printf 'error: %s\n%s\n' "$1" "$2" >&2
  exit 1
}

has() { command -v "$1" >/dev/null; }

# at_least VERSION MINIMUM
at_least() { printf '%s\n' "$2" "$1" | sort --version-sort --check=quiet; }

require_toolchains() {
  local rust node found
  rust=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
  node=$(sed -n 's/^ *"node": ">=\(.*\)".*/\1/p' ui/package.json)

  # Just after rustup's install, the shell does not have it on PATH yet.
  has cargo || PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
  has cargo || fail "Rust is not installed." "Install Rust $rust or later with rustup, then run this again."
  found=$(rustc --version | cut -d' ' -f2)
  at_least "$found" "$rust" || fail "Darn needs Rust $rust or later, and this is $found." "Run: rustup update stable"

  if ! has node || ! has npm; then
    fail "Node.js or npm is not installed." "Install Node.js $node or later, with npm, then run this again."
  fi
  found=$(node --version)
  at_least "${found#v}" "$node" ||
    fail "Darn needs Node.js $node or later, and this is $found." "Install a newer Node.js, then run this again."
}

# when_stale STAMP INPUTS COMMAND...
# Runs COMMAND unless it last succeeded with the same INPUTS. STAMP lies among COMMAND's results, and goes with them.
when_stale() {
  local stamp=$1 digest
  digest=$(sha256sum <<<"$2")
  shift 2
  if [[ ! -f $stamp || $(<"$stamp") != "$digest" ]]; then
    rm -f "$stamp"
    step "$@"
    printf '%s\n' "$digest" >"$stamp"
  fi
}

step() {
  say "$*"
  "$@"
}

# install_node_modules FOLDER
install_node_modules() {
  when_stale "$1/node_modules/.stamp" "$(node --version && cat "$1/package.json" "$1/package-lock.json")" \
    npm --prefix "$1" ci --include=dev --no-audit --no-fund
}
