#!/usr/bin/env bash
# Builds, tests and installs Ergolab. Given Go and Node, each command does its own set-up.
set -euo pipefail

usage() {
  cat <<'END'
Usage:
  ./build.sh                  build static/build/ and dist/ergolab
  ./build.sh serve [FLAGS]    build, then serve the lab at http://127.0.0.1:8080
  ./build.sh test [--long]    lint and test; --long adds the slow tests and examples, and every way to install
  ./build.sh browser          run the browser tests that test leaves out to stay quick
  ./build.sh validate [FLAGS] check over many seeds that the intervals cover known answers
  ./build.sh bench [FLAGS]    compare the speed with C, Numba, JavaScript and Go
  ./build.sh package          write binaries, the site and the npm tarball to dist/package/
  ./build.sh install [DIR]    put ergolab in DIR (default: $PREFIX/bin, or ~/.local/bin)

Set CHROMIUM to the browser's path if it is not on PATH.
END
}

caller=$PWD
cd "$(dirname "$0")"
# shellcheck source=packaging/setup.sh
. packaging/setup.sh

build_site() {
  need_npm_packages
  say "Building the site"
  npm run --silent prepare
}

# Usage: build_binary OUTPUT. Without -trimpath it shares its compiled packages with the tests.
build_binary() {
  say "Building $1"
  go build -ldflags='-s -w' -o "$1" .
}

build() {
  GOGC=400 build_site # the Go compiler is quicker with fewer collections
  GOGC=400 build_binary "dist/ergolab$(go env GOEXE)"
}

# Usage: start NAME COMMAND... Runs a step of the tests in the background, keeping its output.
start() {
  local name=$1
  shift
  set -m # a process group of its own, which stop_steps can end whole
  (
    set +e
    began=$SECONDS
    (set -e; "$@") >"$logs/$name" 2>&1 </dev/null
    if [ $? -eq 0 ]; then result=passed; else result=FAILED; touch "$logs/$name.failed"; fi
    say "$name $result in $((SECONDS - began)) s"
  ) &
  set +m
}

stop_steps() {
  local job
  for job in $(jobs -pr); do kill -- "-$job" 2>/dev/null || true; done
  rm -rf "$logs"
}

lint_go() {
  local status=0 packages
  need_linter
  export GOGC=400
  "$linter" run ./... || status=1
  # Then again as the browser sees it: the core, all that it imports, and the benchmark's Go peer.
  packages=$(GOOS=js GOARCH=wasm go list -deps -f '{{if and .Module .Module.Main}}{{.Dir}}{{end}}' ./wasm ./bench/...)
  echo "$packages" | tr '\n' '\0' | GOOS=js GOARCH=wasm xargs -0 "$linter" run || status=1
  return $status
}

# Usage: browser_tests quick|rest|all. The quick ones cover the API, the page, links and the release's pins.
browser_tests() {
  local file kind files=()
  for file in web/test/*.test.mjs; do
    case $(basename "$file" .test.mjs) in
      api | glossary | lab | lab-parts | links | loading | pins | versions) kind=quick ;;
      *) kind=rest ;;
    esac
    if [ "$1" = all ] || [ "$1" = $kind ]; then files+=("$file"); fi
  done
  node --test --test-concurrency=1 --test-timeout=400000 "${files[@]}"
}

run_tests() {
  local in_browser=quick
  case ${1:-} in
    "") ;;
    --long) export ERGOLAB_LONG=1; in_browser=all; need_long_test_tools ;;
    *) usage >&2; exit 2 ;;
  esac
  logs=$(mktemp -d)
  trap stop_steps EXIT

  # Compiling the linter is the longest step from cold. It fills the gaps that the others
  # leave, at a priority that cannot starve a browser test into its timeout.
  start linter-set-up at_low_priority need_linter
  local linter_job=$!
  need_npm_packages
  start browser-set-up need_chromium
  local browser_job=$!
  build
  start biome-and-tsc npm run --silent lint
  start go-tests go test -vet=off -timeout 30m ./... # golangci-lint runs vet
  wait $! "$browser_job"
  if [ ! -e "$logs/browser-set-up.failed" ]; then
    need_chromium
    start browser-tests browser_tests $in_browser
  fi
  wait "$linter_job"
  [ -e "$logs/linter-set-up.failed" ] || start golangci-lint at_low_priority lint_go
  wait
  if [ -n "${ERGOLAB_LONG:-}" ]; then
    start installing packaging/try.sh
    start weak-orders go run ./cmd/validate -orders
    wait
  fi

  local mark failed=""
  for mark in "$logs"/*.failed; do
    [ -e "$mark" ] || continue
    failed="$failed $(basename "$mark" .failed)"
    printf '\n---- %s ----\n' "$(basename "$mark" .failed)"
    cat "${mark%.failed}"
  done
  [ -z "$failed" ] || fail "These steps failed:$failed"
  grep -v "no test files" "$logs/go-tests"
  tail -n 8 "$logs/browser-tests"
  say "Everything passed in $SECONDS s"
}

package() {
  local out=dist/package version target name
  build_site
  version=$(node -p 'require("./package.json").version')
  rm -rf "$out"
  mkdir -p "$out"
  for target in ${TARGETS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64}; do
    name=ergolab-$version-${target%/*}-${target#*/}
    say "Packing $name"
    GOOS=${target%/*} GOARCH=${target#*/} CGO_ENABLED=0 go build -trimpath -ldflags='-s -w' -o "$out/$name/" .
    cp LICENSE static/build/NOTICES.txt "$out/$name/"
    case $target in
      windows/*) go run ./packaging/zip "$out/$name" "$out/$name.zip" ;;
      *) tar -czf "$out/$name.tar.gz" -C "$out" "$name" ;;
    esac
    rm -r "${out:?}/$name"
  done
  say "Packing the site and the npm package"
  go run ./packaging/zip static "$out/ergolab-$version-site.zip"
  npm pack --silent --ignore-scripts --pack-destination "$out" >/dev/null
  ls "$out"
}

install_binary() {
  local dir=${1:-${PREFIX:-$HOME/.local}/bin}
  case $dir in /*) ;; *) dir=$caller/$dir ;; esac
  { mkdir -p "$dir" && [ -w "$dir" ]; } || fail "Cannot write to $dir. Name another directory: ./build.sh install DIR"
  build
  install -m 755 "dist/ergolab$(go env GOEXE)" "$dir/"
  say "Installed $dir/ergolab"
  case :$PATH: in
    *:"$dir":*) ;;
    *) echo "That directory is not on your PATH. Add it with: export PATH=\"$dir:\$PATH\"" ;;
  esac
}

command=${1:-build}
[ $# -eq 0 ] || shift
case $command in
  help | -h | --help) usage; exit ;;
  build | serve | test | browser | validate | bench | package | install) need_go_and_node ;;
  *) echo "There is no command \"$command\"." >&2; usage >&2; exit 2 ;;
esac
case $command in
  build) build ;;
  serve) build; exec dist/ergolab serve "$@" ;;
  test) run_tests "$@" ;;
  browser) build; need_chromium; browser_tests rest ;;
  validate) exec go run ./cmd/validate "$@" ;;
  bench) build; need_chromium; want_bench_peers; exec node bench/run.mjs "$@" ;;
  package) package ;;
  install) install_binary "$@" ;;
esac
