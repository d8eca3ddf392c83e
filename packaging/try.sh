#!/usr/bin/env bash
# Tries every way of installing Ergolab, outside the checkout, from the last commit. Each has
# to run the paper's Lorenz experiment to the same bits.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=packaging/setup.sh
. packaging/setup.sh
need_go_and_node
need_npm_packages
need_chromium

checkout=$PWD
scratch=$(mktemp -d)
server=""
trap '[ -z "$server" ] || kill "$server"; rm -rf "$scratch"' EXIT
cd "$scratch"

flags=(lorenz --gamma0 0.5 --steps 1e5 --chains 8 --seed 1)
experiment='{ model: "lorenz", gamma0: 0.5, steps: 1e5, chains: 8, seed: 1 }'

mean_from() { "$1" run "${flags[@]}" --json | node -p 'JSON.parse(fs.readFileSync(0)).observables[0].mean'; }

# Usage: agree ROUTE MEAN
agree() {
  [ "$2" = "$expected" ] || fail "$1 gave \"$2\" instead of $expected."
  say "$1: works"
}

# Usage: mean_in_browser DIRECTORY|URL
mean_in_browser() { node "$checkout/packaging/visit.mjs" "$1"; }

# Usage: try_npm ROUTE PACKAGE
try_npm() {
  mkdir "$1"
  cd "$1"
  echo '{ "type": "module" }' >package.json
  case $2 in git+*) echo allow-git=root >>.npmrc ;; esac
  npm install --no-audit --no-fund --loglevel=error "$2" >/dev/null
  cat >main.ts <<END
import { open } from "ergolab";
import "ergolab/element";
const mean: number | null = (await (await open($experiment)).run()).observables[0].mean;
console.log(mean);
END
  "$checkout/node_modules/.bin/tsc" --noEmit --strict --target es2022 --module nodenext main.ts
  cat >main.js <<END
import { open } from "ergolab";
const lab = await open($experiment);
console.log(String((await lab.run()).observables[0].mean));
lab.close();
END
  agree "$1, in Node" "$(node main.js)"
  echo '<!doctype html><script type="module" src="node_modules/ergolab/static/build/element.js"></script>
    <ergo-lab model="lorenz" steps="1e5" chains="8"></ergo-lab>' >index.html
  agree "$1, as an element" "$(mean_in_browser .)"
  cd ..
}

git clone --quiet "$checkout" clone

(cd clone && go build -o ../plain .)
expected=$(mean_from ./plain)
node -e 'process.exit(Math.abs(process.argv[1] - 900) < 100 ? 0 : 1)' "$expected" || fail "Lorenz gave $expected."
case $(./plain serve --addr 127.0.0.1:0 2>&1) in
  *./build.sh*) say "go build: works, and says how to get the page" ;;
  *) fail "A binary without the page does not say how to get it." ;;
esac

mkdir module
cat >module/main.go <<'END'
package main

import (
	"context"
	"fmt"

	"ergolab/engine"
)

func main() {
	lab, err := engine.Open(context.Background(), engine.Experiment{Model: "lorenz", Gamma0: 0.5, Steps: 1e5, Chains: 8})
	if err != nil {
		panic(err)
	}
	defer lab.Close()
	snapshot, err := lab.Run(context.Background(), nil)
	if err != nil {
		panic(err)
	}
	fmt.Println(snapshot.Observables[0].Mean)
}
END
(cd module && go mod init example && go mod edit -replace ergolab=../clone && go mod tidy) 2>module.log || fail "$(cat module.log)"
agree "another Go module" "$(cd module && go run .)"

clone/build.sh install bin
agree "./build.sh install" "$(mean_from bin/ergolab)"

TARGETS=${TARGETS:-$(go env GOOS)/$(go env GOARCH)} clone/build.sh package
mv clone/dist/package .
rm -rf clone # so that nothing can lean on it

tar -xzf package/ergolab-*-"$(go env GOOS)-$(go env GOARCH)".tar.gz
binary=$(echo ./ergolab-*/ergolab)
agree "the packaged binary" "$(mean_from "$binary")"
mkfifo announcement
"$binary" serve --addr 127.0.0.1:0 >announcement &
server=$!
read -r _ _ _ url _ <announcement
agree "the packaged binary's page" "$(mean_in_browser "$url")"

unzip -q package/ergolab-*-site.zip -d site
agree "the unpacked site" "$(mean_in_browser site)"

try_npm npm-tarball "$scratch"/package/ergolab-*.tgz

# npm 12 is the first to refuse git URLs by default. It needs a newer Node.js than Ergolab does.
node_package=node-$(node -p 'process.platform + "-" + process.arch')
npm install --prefix npm12 --no-audit --no-fund --ignore-scripts --loglevel=error npm@12 "$node_package@24" >/dev/null
PATH=$scratch/npm12/node_modules/$node_package/bin:$scratch/npm12/node_modules/.bin:$PATH
case $(npm install --prefix refused "git+file://$checkout" 2>&1) in
  *EALLOWGIT*) try_npm npm-git "git+file://$checkout" ;;
  *) fail "npm $(npm --version) did not refuse a git URL, so docs/install.md is out of date." ;;
esac
say "Every way of installing works."
