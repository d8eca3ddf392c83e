package link

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/url"
	"strings"
	"testing"

	"ergolab/engine"
)

const well = "title A well & a <wall>\ndx = (x - x^3) dt + sqrt(2) dW\nobserve m2 = x^2\n"

func asJSON(t testing.TB, value any) string {
	t.Helper()
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(out.String())
}

func encoded(t testing.TB, d Document) string {
	t.Helper()
	fragment, err := Encode(d)
	if err != nil {
		t.Fatal(err)
	}
	return fragment
}

// refusal returns the first problem in err, which must have a cause and a remedy.
func refusal(t testing.TB, err error) engine.Problem {
	t.Helper()
	var problems engine.InputError
	if !errors.As(err, &problems) || len(problems) == 0 || problems[0].Message == "" || problems[0].Remedy == "" {
		t.Fatalf("got %#v, want an input error with a remedy", err)
	}
	return problems[0]
}

func TestLinksToBuiltInModelsAreReadable(t *testing.T) {
	got := encoded(t, Document{
		Experiment: engine.Experiment{Model: "lorenz", Scheme: "adaptive", Steps: 1e6, Seed: new(int64(7)), Set: map[string]float64{"rho": 24}, Workers: 4},
		Compare:    []Variant{{Label: "Big steps", Experiment: engine.Experiment{Gamma0: 0.5}}, {Experiment: engine.Experiment{P: new(1.0 / 3)}}},
		View:       map[string]string{"plot": "error"},
	})
	want := "v=1&model=lorenz&scheme=adaptive&steps=1e6&seed=7&set.rho=24&run1.label=Big~steps&run1.gamma0=0.5&run2.p=1/3&view.plot=error&end"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestHandWrittenLinks(t *testing.T) {
	const equation = "dx = -x dt + dW"
	for want, addresses := range map[string][]string{
		`{"model":"lorenz","set":{"rho":24},"scheme":"adaptive","steps":1000000,"seed":7,"gamma0":0.5}`: {
			"#model=lorenz&scheme=adaptive&gamma0=0.5&steps=1e6&seed=7&set.rho=24",
			"?set.rho=24&model=lorenz&scheme=adaptive&gamma0=1/2&steps=1e+6&seed=7&",
			"model=lorenz&scheme=adaptive&gamma0=2^-1&steps=10%5E6&seed=7&set.rho=24",
			" <https://example.org/lab/?seed=7&page=3#model=lorenz&amp;scheme=adaptive&gamma0=0,5&steps=1e6&set.rho=24>\n",
			"https://example.org/?model=lorenz&scheme=adaptive&gamma0=50%&steps=1e6&seed=7&set.rho=24&utm_source=x&fbclid=y#top",
			"?model=duffing#v=1&model=lorenz&scheme=adaptive&gamma0=0.5&steps=1e6&end&seed=7&set.rho=24",
			"#v=1&model=lorenz&scheme=adaptive&gamma0=0.5&steps=1e6&seed=7&set.rho=24&end).",
		},
		`{"model":"` + equation + `","scheme":"auto-1"}`: {
			"#model=" + equation,
			"#model=dx%20=%20-x%20dt%20+%20dW",
			"#model=dx~=~-x~dt~+~dW",
			"#model=" + url.QueryEscape(equation),
			"#model=" + url.PathEscape(equation),
			"#v=1&model=dx%20%3D%20-x%20dt%20%2B%20dW&end",
			"#text=" + pack(equation),
		},
		`{"model":"lorenz","seed":0,"cap":"1/(1+x^2)","range":{"x":[-3,3]},"axes":["x","z"],"residuals":true}`: {
			"#model=lorenz&seed=0&cap=1/(1+x^2)&range.x=%E2%88%923:3&axes=x,z&residuals=1",
		},
	} {
		for _, address := range addresses {
			d, err := Decode(address)
			if got := asJSON(t, d.Experiment); err != nil || got != want {
				t.Errorf("%s\ngave %s, %v\nwant %s", address, got, err, want)
			}
			if !Is(address) {
				t.Errorf("%s was not taken for a link", address)
			}
		}
	}
}

func TestBadLinks(t *testing.T) {
	for _, c := range []struct{ address, code, says string }{
		{"https://example.org/", codeEmpty, "names no model"},
		{"#seed=7", codeEmpty, "names no model"},
		{"#v=3&novelty=1&model=lorenz", codeNewer, "newer version"},
		{"#v=3D1&model=3Dlorenz&end", codeDamaged, "version reads"},
		{"#model=lorenz&ste", codeDamaged, "cut short"},
		{"#model=lorenz&steps=", codeValue, "missing"},
		{"#model=lorenz&steps=10%2000", codeDamaged, "wrapped"},
		{"#model=lorenz&cap=%FF", codeDamaged, "UTF-8"},
		{"#model=lorenz&gama0=1", codeKey, `Did you mean "gamma0"`},
		{"#model=lorenz&ste.rho=1", codeKey, `Did you mean "set.rho"`},
		{"#model=lorenz&rho=24", codeKey, "set.NAME"},
		{"#model=lorenz&set=24", codeKey, "set.NAME=VALUE"},
		{"#model=lorenz&steps.x=24", codeKey, "no setting"},
		{"#model=lorenz&workers=2", codeKey, "never changes a result"},
		{"#model=lorenz&seed=1&seed=2", codeKey, "twice"},
		{"#model=lorenz&text=" + pack(well), codeKey, "twice"},
		{"#model=lorenz&run2.h=0.1", codeKey, "no run1"},
		{"#model=lorenz&run999999999.h=0.1", codeLimit, "32 runs"},
		{"#model=lorenz&steps=1,000", codeValue, "could mean 1000 or 1"},
		{"#model=lorenz&gamma0=0", codeValue, "cannot be 0"},
		{"#model=lorenz&chains=1e12", codeValue, "too large"},
		{"#model=lorenz&range.x=3", codeValue, "LOW:HIGH"},
		{"#text=" + pack(well)[:30], codeDamaged, "missing"},
		{"#text=" + strings.Replace(pack(well), pack(well)[20:22], "AA", 1), codeDamaged, "changed"},
		{"#text=" + pack(strings.Repeat(" ", MaxSize+1)), codeLimit, "decompressed"},
		{"#text=" + pack(strings.Repeat("#", MaxSize-1)) + "&run1.text=" + pack(well), codeLimit, "decompressed"},
		{"#model=" + strings.Repeat("x", MaxSize), codeLimit, "4 MiB"},
	} {
		_, err := Decode(c.address)
		if p := refusal(t, err); p.Code != c.code || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%.60s: got %s: %v; want %s with %q", c.address, p.Code, err, c.code, c.says)
		}
	}
}

func crowdedLink(t testing.TB) string {
	t.Helper()
	return "https://example.org/lab/#" + encoded(t, Document{
		Experiment: engine.Experiment{Model: well, Steps: 125000, Cap: "2 V / (1 + x^2)", Axes: []string{"x"}, Start: map[string]float64{"θ": 1.25}},
		Compare:    []Variant{{Label: "the end", Experiment: engine.Experiment{Scheme: "euler", H: 0.125}}, {}},
		View:       map[string]string{"end": "end"},
	})
}

func TestEveryCutIsNoticed(t *testing.T) {
	address := crowdedLink(t)
	for length := range len(address) {
		_, err := Decode(address[:length])
		if p := refusal(t, err); !strings.Contains(p.Message, "cut short") {
			t.Errorf("%s: %v", address[:length], err)
		}
	}
}

func TestEveryWrapIsNoticed(t *testing.T) {
	address := crowdedLink(t)
	for at := strings.Index(address, "#") + 1; at < len(address); at++ {
		for _, wrap := range []string{"\n", "\r\n", " ", "\n> ", "=\r\n", "%20", "%0D%0A", "%20%3E%20"} {
			wrapped := address[:at] + wrap + address[at:]
			if _, err := Decode(wrapped); err == nil || !strings.Contains(err.Error(), "wrapped") {
				t.Errorf("%q: %v", wrapped, err)
			}
		}
	}
}

func TestRunsOverrideNameByName(t *testing.T) {
	d, err := Decode("#model=lorenz&seed=3&set.a=1&set.b=2&run1.set.b=5&run1.seed=0&run2.label=")
	if err != nil {
		t.Fatal(err)
	}
	want := `[{"label":"seed=0, set.b=5","model":"lorenz","set":{"a":1,"b":5},"seed":0},{"label":"run 2","model":"lorenz","set":{"a":1,"b":2},"seed":3}]`
	if got := asJSON(t, d.Runs()); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestFilesOfEveryKind(t *testing.T) {
	for text, want := range map[string]string{
		"\ufeff" + `{"format": "ergolab-experiment", "version": 1, "experiment": {"model": "lorenz", "workers": 9}}`: `{"model":"lorenz"}`,
		"https://example.org/#model=lorenz&seed=2\r\n":                                                               `{"model":"lorenz","seed":2}`,
		"v=1\r\ndx = v dt":                 `{"model":"v=1\ndx = v dt"}`,
		"v=1; dx = v dt":                   `{"model":"v=1; dx = v dt"}`,
		"# http://a/#v=1&model=b\ndx = dW": `{"model":"# http://a/#v=1&model=b\ndx = dW"}`,
		"#model=1\ndx = dW":                `{"model":"#model=1\ndx = dW"}`,
	} {
		d, err := DecodeFile([]byte(text))
		if got := asJSON(t, d.Experiment); err != nil || got != want {
			t.Errorf("%q gave %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestBadFiles(t *testing.T) {
	const start = `{"format": "ergolab-experiment", "version": 1, `
	for text, says := range map[string]string{
		" \n":                            "empty",
		"\x89PNG\x00\x01\x02":            "not a text file",
		`{"name": "other"}`:              "not an Ergolab experiment",
		start + "\n\n" + `"experiment":`: "cut short at line 3",
		start + `"experiment": {}}`:      "no model",
		start + `"experiment": {"model": "lorenz", "gamma": 1}}`:                                  `Did you mean "gamma0"`,
		start + `"experiment": {"model": "lorenz", "steps": "many"}}`:                             "wrong kind",
		start + `"experiment": {"model": "lorenz"}, "compare": [{"lable": "a"}]}`:                 `Did you mean "label"`,
		start + `"experiment": {"model": "a"}, "compare": [{}` + strings.Repeat(",{}", 32) + `]}`: "32 runs",
		`{"format": "ergolab-experiment", "version": 3, "novelty": 1}`:                            "newer version",
	} {
		_, err := DecodeFile([]byte(text))
		if refusal(t, err); !strings.Contains(err.Error(), says) {
			t.Errorf("%.80q: got %v, want %q", text, err, says)
		}
	}
}
