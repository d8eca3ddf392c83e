package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"
	"time"
)

//go:embed static
var static embed.FS

func embeddedSite() fs.FS {
	site, err := fs.Sub(static, "static")
	if err != nil {
		panic(err)
	}
	return site
}

// mediaTypes does not ask the system, since Windows often calls JavaScript plain text.
var mediaTypes = map[string]struct {
	name     string
	compress bool
}{
	".html":  {"text/html; charset=utf-8", true},
	".js":    {"text/javascript; charset=utf-8", true},
	".mjs":   {"text/javascript; charset=utf-8", true},
	".css":   {"text/css; charset=utf-8", true},
	".txt":   {"text/plain; charset=utf-8", true},
	".ts":    {"text/plain; charset=utf-8", true},
	".sde":   {"text/plain; charset=utf-8", true},
	".json":  {"application/json", true},
	".map":   {"application/json", true},
	".wasm":  {"application/wasm", true},
	".svg":   {"image/svg+xml", true},
	".png":   {"image/png", false},
	".jpg":   {"image/jpeg", false},
	".webp":  {"image/webp", false},
	".ico":   {"image/x-icon", false},
	".woff2": {"font/woff2", false},
}

// versioned lists the files whose hash is the v in their addresses: see BUILD in web/build.mjs.
// Other files are asked for with the same v, but can change while it does not.
var versioned = []string{"build/core.bin", "build/analysis.bin", "build/worker.js"}

// siteHandler serves the files of a site that never changes, and nothing else.
type siteHandler struct {
	site   fs.FS
	assets sync.Map // of *asset, by file name
}

func newSiteHandler(site fs.FS) http.Handler { return &siteHandler{site: site} }

type asset struct {
	content []byte
	hash    string
	gzipped func() []byte
}

func (h *siteHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	// Every file is public, and an <ergo-lab> on another origin has to load them.
	header.Set("Access-Control-Allow-Origin", "*")
	header.Set("Cross-Origin-Resource-Policy", "cross-origin")
	header.Set("X-Content-Type-Options", "nosniff")
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		header.Set("Allow", "GET, HEAD")
		http.Error(w, "This server only hands out the lab's files.", http.StatusMethodNotAllowed)
		return
	}

	name := strings.TrimPrefix(r.URL.Path, "/")
	if name == "" || strings.HasSuffix(name, "/") {
		name += "index.html"
	}
	file, err := h.load(name)
	if err != nil {
		if _, err := h.load(name + "/index.html"); err != nil {
			http.NotFound(w, r)
			return
		}
		// A relative address stays right behind a proxy that serves the site under a sub-path.
		header.Set("Location", strings.TrimSuffix(path.Base(name)+"/?"+r.URL.RawQuery, "?"))
		w.WriteHeader(http.StatusMovedPermanently)
		return
	}

	media := mediaTypes[path.Ext(name)]
	header.Set("Content-Type", cmp.Or(media.name, "application/octet-stream"))
	header.Set("Cache-Control", "no-cache")
	if strings.HasPrefix(name, "build/chunk-") || slices.Contains(versioned, name) && r.URL.Query().Has("v") {
		header.Set("Cache-Control", "public, max-age=31536000, immutable") // its address holds its hash
	}
	content, tag := file.content, file.hash
	if media.compress {
		header.Set("Vary", "Accept-Encoding")
		if acceptsGzip(r) && r.Header.Get("Range") == "" {
			content, tag, w = file.gzipped(), tag+"-gzip", gzipped{w}
		}
	}
	header.Set("ETag", `"`+tag+`"`)
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}

// gzipped declares the encoding only if the content is sent, and not for an answer such as 412.
type gzipped struct{ http.ResponseWriter }

func (w gzipped) WriteHeader(status int) {
	if status == http.StatusOK {
		w.Header().Set("Content-Encoding", "gzip")
	}
	w.ResponseWriter.WriteHeader(status)
}

// load fails for a directory, and for any name with ".." in it, as every fs.FS does.
func (h *siteHandler) load(name string) (*asset, error) {
	if known, ok := h.assets.Load(name); ok {
		return known.(*asset), nil
	}
	content, err := fs.ReadFile(h.site, name)
	if err != nil {
		return nil, err
	}
	sum := sha256.Sum256(content)
	file := &asset{content, fmt.Sprintf("%x", sum[:12]), sync.OnceValue(func() []byte {
		var packed bytes.Buffer
		w, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // the level is valid
		_, _ = w.Write(content)                                    // writing to memory cannot fail
		_ = w.Close()
		return packed.Bytes()
	})}
	h.assets.Store(name, file)
	return file, nil
}

func acceptsGzip(r *http.Request) bool {
	for offer := range strings.SplitSeq(strings.ReplaceAll(r.Header.Get("Accept-Encoding"), " ", ""), ",") {
		if coding, weight, weighted := strings.Cut(strings.ToLower(offer), ";q="); coding == "gzip" {
			return !weighted || strings.Trim(weight, "0.") != ""
		}
	}
	return false
}
