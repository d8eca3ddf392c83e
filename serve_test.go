package main

import (
	"compress/gzip"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
)

var script = strings.Repeat("console.log(1);\n", 100)

func fetch(method, target string, header ...string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(method, target, nil)
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	response := httptest.NewRecorder()
	newSiteHandler(fstest.MapFS{
		"index.html":              {Data: []byte("home")},
		"lessons/index.html":      {Data: []byte("lessons")},
		"build/main.js":           {Data: []byte(script)},
		"build/chunk-AB12CD34.js": {Data: []byte("chunk")},
		"build/core.bin":          {Data: []byte("core")},
		"build/kernel.wasm":       {Data: []byte("\x00asm")},
	}).ServeHTTP(response, request)
	return response
}

func TestTypesAndCaching(t *testing.T) {
	for _, c := range []struct{ target, body, mediaType, cache string }{
		{"/", "home", "text/html; charset=utf-8", "no-cache"},
		{"/?v=1&model=lorenz&end", "home", "text/html; charset=utf-8", "no-cache"},
		{"/lessons/", "lessons", "text/html; charset=utf-8", "no-cache"},
		{"/build/main.js", script, "text/javascript; charset=utf-8", "no-cache"},
		{"/build/kernel.wasm", "\x00asm", "application/wasm", "no-cache"},
		{"/build/chunk-AB12CD34.js", "chunk", "text/javascript; charset=utf-8", "immutable"},
		{"/build/core.bin?v=12ab", "core", "application/octet-stream", "immutable"},
		{"/build/main.js?v=12ab", script, "text/javascript; charset=utf-8", "no-cache"}, // that is not its own hash
	} {
		r := fetch(http.MethodGet, c.target)
		if h := r.Header(); r.Code != http.StatusOK || r.Body.String() != c.body || h.Get("Content-Type") != c.mediaType ||
			!strings.Contains(h.Get("Cache-Control"), c.cache) || h.Get("Access-Control-Allow-Origin") != "*" {
			t.Errorf("%s: %d %v", c.target, r.Code, h)
		}
		if again := fetch(http.MethodGet, c.target, "If-None-Match", r.Header().Get("ETag")); again.Code != http.StatusNotModified {
			t.Errorf("%s was sent again, with status %d", c.target, again.Code)
		}
	}
}

func TestCompression(t *testing.T) {
	r := fetch(http.MethodGet, "/build/main.js", "Accept-Encoding", "br, gzip;q=0.5")
	if h := r.Header(); h.Get("Content-Encoding") != "gzip" || h.Get("Vary") != "Accept-Encoding" || r.Body.Len() > len(script)/4 {
		t.Fatalf("%d bytes, %v", r.Body.Len(), h)
	}
	unpacked, err := gzip.NewReader(r.Body)
	if err != nil {
		t.Fatal(err)
	}
	if body, err := io.ReadAll(unpacked); err != nil || string(body) != script {
		t.Errorf("the script did not survive compression: %v", err)
	}
	for target, accepted := range map[string]string{"/build/main.js": "gzip;q=0, identity", "/build/core.bin": "gzip"} {
		if h := fetch(http.MethodGet, target, "Accept-Encoding", accepted).Header(); h.Get("Content-Encoding") != "" {
			t.Errorf("%s was compressed for %q", target, accepted)
		}
	}
}

func TestAFailedConditionPromisesNoBody(t *testing.T) {
	r := fetch(http.MethodGet, "/build/main.js", "Accept-Encoding", "gzip", "If-Match", `"other"`)
	if h := r.Header(); r.Code != http.StatusPreconditionFailed || h.Get("Content-Length") != "" || h.Get("Content-Encoding") != "" {
		t.Errorf("%d %v", r.Code, h)
	}
	r = fetch(http.MethodGet, "/build/main.js", "Accept-Encoding", "gzip")
	if r = fetch(http.MethodGet, "/build/main.js", "Accept-Encoding", "gzip", "If-Match", r.Header().Get("ETag")); r.Header().Get("Content-Length") != strconv.Itoa(r.Body.Len()) {
		t.Errorf("%d bytes, %v", r.Body.Len(), r.Header())
	}
}

func TestOnlyTheSiteIsServed(t *testing.T) {
	for _, target := range []string{"/go.mod", "/../go.mod", "/build/../../go.mod", "/%2e%2e/go.mod", "/build/", "/build", "//lessons", "/index.html/"} {
		if r := fetch(http.MethodGet, target); r.Code != http.StatusNotFound {
			t.Errorf("%s: status %d", target, r.Code)
		}
	}
	if r := fetch(http.MethodPost, "/"); r.Code != http.StatusMethodNotAllowed {
		t.Errorf("POST: status %d", r.Code)
	}
	if r := fetch(http.MethodGet, "/lessons?a=1"); r.Header().Get("Location") != "lessons/?a=1" {
		t.Errorf("a directory without its slash: %d %v", r.Code, r.Header())
	}
}
