# shellcheck shell=bash
# Finds or installs what build.sh needs. Each need_ function is quick once it has been met.

linter_version=2.15.0

say() { echo "==> $*" >&2; }

fail() {
  echo "$*" >&2
  exit 1
}

have() { command -v "$1" >/dev/null 2>&1; }

# Runs a function, and all that it starts, at a low priority. Call it in a subshell.
at_low_priority() {
  sh -c 'renice 10 "$PPID"' >/dev/null 2>&1 || true
  "$@"
}

need_go_and_node() {
  have go || fail "Go is missing. Install it from https://go.dev/dl/ and put go on PATH."
  { have node && have npm; } || fail "Node.js or npm is missing. Install them from https://nodejs.org/."
  node -e 'process.exit(process.getBuiltinModule ? 0 : 1)' ||
    fail "Node.js $(node --version) is too old. Install version 20.16 or later."
  go list -m >/dev/null || fail "This Go cannot build Ergolab. Install the version that go.mod names, or a later one."
}

need_npm_packages() {
  npm ls --include=dev >/dev/null 2>&1 && return
  say "Installing the locked npm packages"
  npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error
}

# Sets $linter to the pinned golangci-lint.
need_linter() {
  local copy source
  # Ours holds only the linters that were named when it was compiled.
  [ ! .golangci.yml -nt .tools/golangci-lint ] || rm -f .tools/golangci-lint
  for linter in "$PWD/.tools/golangci-lint" golangci-lint; do
    case $("$linter" version 2>/dev/null) in *"version $linter_version "*) return ;; esac
  done
  linter=$PWD/.tools/golangci-lint
  say "Compiling golangci-lint $linter_version into .tools/"
  source=$(go mod download -json "github.com/golangci/golangci-lint/v2@v$linter_version" |
    node -p 'JSON.parse(require("fs").readFileSync(0)).Dir')
  copy=$(mktemp -d)
  cp -R "$source/." "$copy"
  chmod -R u+w "$copy"
  node packaging/trim-linter.mjs "$copy"
  # Only the analysis libraries run long enough to be worth optimising.
  GOGC=400 go -C "$copy" build -buildvcs=false -o "$linter" -gcflags='github.com/...=-N -l -dwarf=false' \
    -ldflags="-s -w -X main.version=$linter_version -X main.date=unknown" ./cmd/golangci-lint
  rm -rf "$copy"
}

# Installs Debian packages, if that can be done without asking for a password.
apt_install() {
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  have apt-get || return 1
  if [ "$(id -u)" -ne 0 ]; then
    sudo -n true 2>/dev/null || return 1
    as_root=(sudo "${as_root[@]}")
  fi
  say "Installing with apt-get: $*"
  "${as_root[@]}" apt-get update -qq >&2 || true # one stale source need not stop it
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "$@" >&2
}

find_chromium() {
  local candidate
  for candidate in chromium-headless-shell chromium chromium-browser google-chrome google-chrome-stable \
    "/Applications/Chromium.app/Contents/MacOS/Chromium" "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"; do
    have "$candidate" && CHROMIUM=$(command -v "$candidate") && return
  done
  CHROMIUM=$(node -p 'require("playwright-core").chromium.executablePath()') && [ -x "$CHROMIUM" ]
}

# Exports $CHROMIUM. It needs the npm packages.
need_chromium() {
  export CHROMIUM
  if [ -n "${CHROMIUM:-}" ]; then
    have "$CHROMIUM" || fail "CHROMIUM is set to $CHROMIUM, which is not a program. Correct it, or unset it."
    CHROMIUM=$(command -v "$CHROMIUM")
    return
  fi
  find_chromium && return
  # The headless shell runs the tests in half the processor time, but not every distribution has it.
  { apt_install chromium-headless-shell fonts-dejavu-core || apt_install chromium fonts-dejavu-core; } && find_chromium && return
  say "Fetching Playwright's Chromium"
  npx --no-install playwright-core install chromium >&2 && find_chromium && return
  fail "Chromium is missing and could not be installed. Install Chromium or Chrome (for instance with
  sudo apt-get install chromium, or brew install --cask chromium), then put it on PATH or set CHROMIUM to its path."
}

# The programs that only the long tests run.
need_long_test_tools() {
  local missing=()
  have xppaut || missing+=(xppaut)
  have "${FIREFOX:-firefox-esr}" || have firefox || missing+=(firefox-esr)
  have "${WEBKIT_DRIVER:-WebKitWebDriver}" || missing+=(webkit2gtk-driver)
  have xvfb-run || missing+=(xvfb xauth)
  have "${NBCONVERT:-jupyter-nbconvert}" || missing+=(jupyter-nbconvert python3-ipykernel)
  have qemu-x86_64 || missing+=(qemu-user)
  have objdump || missing+=(binutils)
  python3 -c 'import numpy, matplotlib' 2>/dev/null || missing+=(python3-numpy python3-matplotlib)
  [ ${#missing[@]} -eq 0 ] || apt_install "${missing[@]}" ||
    fail "The long tests need more programs. Install what Debian calls: ${missing[*]}"
}

# The benchmark goes on without a peer that cannot be had, and says so.
want_bench_peers() {
  local missing=()
  have gcc || missing+=(gcc libc6-dev)
  have gsl-config || missing+=(libgsl-dev)
  /usr/bin/python3 -c 'import numba' 2>/dev/null || python3 -c 'import numba' 2>/dev/null || missing+=(python3-numba)
  [ ${#missing[@]} -eq 0 ] || apt_install "${missing[@]}" ||
    say "Some peers cannot run. To include them, install what Debian calls: ${missing[*]}"
}
