package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const defaultAddress = "127.0.0.1:8080"

var serveCommand = &command{
	name: "serve", summary: "serve the lab to your browser; the default",
	about: "Serves the lab until Ctrl-C. The server only hands out files: the browser does the computing.",
	flags: []flag{{"addr", "HOST:PORT", "where to listen (default " + defaultAddress + "); port 0 takes a free one"}},
	examples: []string{
		"ergolab",
		"ergolab serve --addr 127.0.0.1:9000",
		"ergolab serve --addr 0.0.0.0:8080      # for everyone on the network",
	},
	run: serve,
}

// pageFile returns a built file of the site, which a binary from plain "go build" lacks.
func (c *call) pageFile(name string) ([]byte, error) {
	data, err := fs.ReadFile(c.Site, name)
	if err != nil {
		return nil, errors.New("this binary was built without the page. It still runs models: try ergolab run lorenz.\n" +
			"  To get the page, run ./build.sh in the source directory (it needs Go and Node.js) and use dist/ergolab")
	}
	return data, nil
}

func serve(ctx context.Context, c *call) error {
	if err := c.expect(0, 0); err != nil {
		return err
	}
	address := cmp.Or(c.text("addr"), defaultAddress)
	if !strings.Contains(address, ":") {
		address = ":" + address
	}
	host, port, err := net.SplitHostPort(address)
	if _, bad := strconv.ParseUint(port, 10, 16); err != nil || bad != nil {
		return badFlag("addr", fmt.Sprintf("%q is not an address.", c.text("addr")), "Write HOST:PORT, such as "+defaultAddress+".")
	}
	if _, err := c.pageFile("build/main.js"); err != nil {
		return err
	}
	// Reaching beyond this machine has to be asked for by name.
	address = net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return explainListen(address, err)
	}

	bound := *listener.Addr().(*net.TCPAddr)
	if !bound.IP.IsLoopback() {
		c.log.line("Anyone who can reach this machine on port %d can open the lab.", bound.Port)
	}
	if bound.IP.IsUnspecified() {
		bound.IP = net.IPv4(127, 0, 0, 1)
	}
	c.out.line("Ergolab is at http://%s/  (Ctrl-C stops it)", bound.String())

	server := &http.Server{
		Handler:           c.Handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      5 * time.Minute, // the core, over a lecture hall's wireless
		IdleTimeout:       2 * time.Minute,
	}
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(listener) }()
	select {
	case err := <-stopped:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return server.Close()
	}
	return nil
}

func explainListen(address string, err error) error {
	const windowsAddressInUse = syscall.Errno(10048)
	if errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, windowsAddressInUse) {
		return fmt.Errorf("the port is taken: %s is already in use, perhaps by another Ergolab.\n"+
			"  Stop that program, or choose another port with --addr; --addr 127.0.0.1:0 takes a free one", address)
	}
	return fmt.Errorf("cannot listen on %s: %w.\n  Give --addr one of this machine's own addresses, with a port above 1023", address, cause(err))
}
