// Ergolab shows where a noisy system settles. This command serves the lab and runs its
// experiments in the terminal; see "ergolab --help".
package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"os"
	"os/signal"
	"syscall"

	"ergolab/cli"
)

// The version is written once, where npm insists on having it.
//
//go:embed package.json
var manifest []byte

func main() {
	var release struct{ Version string }
	if err := json.Unmarshal(manifest, &release); err != nil {
		panic(err)
	}
	// The first signal asks for a clean stop. A second has its usual effect.
	ctx, restore := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, restore)

	site := embeddedSite()
	os.Exit(cli.Run(ctx, os.Args[1:], cli.Env{
		Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr,
		Version: release.Version, Site: site, Handler: newSiteHandler(site),
	}))
}
