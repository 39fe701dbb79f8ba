#!/usr/bin/env bash
# Installs the requirements of the tests (`test`), of `npm run build:wasm` (`wasm`), or of both, on Debian 12, as root.
# Packages and tools that are already installed are skipped.
set -euo pipefail
cd "$(dirname "$0")/.."

install_packages() {
  if ! dpkg -s "$@" >/dev/null 2>&1; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qqy --no-install-recommends "$@" >/dev/null
  fi
}

# A debug build compiles in a fraction of the time, and runs fast enough. The tools' lock files name a release of
# webpki-roots that cannot be resolved. Debian's cargo ignores those lock files, and cargo 1.100 does not.
install_tool() {
  local crate=$1 binary=$2 version=$3
  if [ "$("$binary" --version 2>/dev/null)" != "$binary $version" ]; then
    CARGO_PROFILE_DEV_DEBUG=false /usr/bin/cargo install "$crate" --version "$version" --bin "$binary" \
      --debug --force --target-dir target/tools
  fi
}

if [ "${1:-test}" = test ]; then
  install_packages chromium firefox-esr slurm-wlm munge python3-astropy python3-venv
fi
if [ "${1:-wasm}" = wasm ]; then
  install_packages rustc-web cargo-web rust-web-src lld-22
  install_tool wasm-pack wasm-pack 0.15.2
  install_tool wasm-bindgen-cli wasm-bindgen "$(sed -n 's/^wasm-bindgen = "=\(.*\)"/\1/p' crates/wasm/Cargo.toml)"
fi
