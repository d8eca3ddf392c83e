package number

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for want, spellings := range map[float64][]string{
		1e6:      {"1e6", "1E+6", "10^6", "10⁶", "10**6", "1×10^6", "1 x 10^{6}", "1,000,000", "1.000.000", "1 000 000", "1\u202f000\u202f000", "1_000_000", "1'000'000", "1’000’000"},
		0.015625: {"2^-6", "2^(-6)", "2⁻⁶", "2^−6", "1/64", "1/2^6", "4^-3", "0,015625"},
		1.0 / 3:  {"1/3", " 1 / 3 "},
		0.007:    {"0.7%", "0,7 %", "7×10^-3", "7e-3", ".007", "0,007"},
		-0.5:     {"−0,5", "-.5", "–1/2", "-2^-1", "\u200b-0.5"},
		1:        {"1.000", "1.", "+1", "7^0", "1,0000"},
		1234.567: {"1234,567", "1,234.567", "1.234,567", "1 234,567"},
		0:        {"0", "0e5", "0/3", "0,0"},
	} {
		for _, text := range spellings {
			if got, err := Parse(text); err != nil || got != want {
				t.Errorf("Parse(%q) = %v, %v; want %v", text, got, err, want)
			}
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for want, texts := range map[string][]string{
		"could mean 1000 or 1.":      {"1,000", "-1,000"},
		"could mean 12500 or 12.5.":  {"12,500"},
		"could mean (a/b)":           {"1/3×10^3"},
		"is missing":                 {"", " "},
		"is not finite":              {"1e999", "1/0", "2^5000", "0/0"},
		"too small":                  {"1e-999", "2^-5000"},
		"too long":                   {strings.Repeat("1", 1000)},
		"is not a number. Write it ": {"abc", "NaN", "inf", "0x10", "1e", "1 5", "1,2,3", "1..2", ".", "--1", "2^0.5", "2^(3", "1/2/3", "2*3", "1/2%", "10,00,000", "2^3^4", "1 1/2"},
	} {
		for _, text := range texts {
			if got, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("Parse(%q) = %v, %v; want an error with %q", text, got, err, want)
			}
		}
	}
}

func TestParseInt(t *testing.T) {
	for text, want := range map[string]int64{"1e6": 1e6, "2^53": 1 << 53, "-3": -3, "1,5e3": 1500} {
		if got, err := ParseInt(text); err != nil || got != want {
			t.Errorf("ParseInt(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{"2.5": "not a whole number", "9007199254740993": "too large", "1e30": "too large"} {
		if got, err := ParseInt(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseInt(%q) = %v, %v; want an error with %q", text, got, err, want)
		}
	}
}

func TestFormatIsBrief(t *testing.T) {
	for v, want := range map[float64]string{1e6: "1e6", 10000: "10000", 0.001: "0.001", 2.5e-7: "2.5e-7", 8.0 / 3: "8/3", -0.5: "-0.5"} {
		if got := Format(v); got != want {
			t.Errorf("Format(%v) = %q, want %q", v, got, want)
		}
	}
}

func checkRoundTrip(t *testing.T, v float64) {
	t.Helper()
	if got, err := Parse(Format(v)); err != nil || math.Float64bits(got) != math.Float64bits(v) {
		t.Fatalf("%v is written %q and read as %v, %v", v, Format(v), got, err)
	}
}

func TestFormatKeepsEveryBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		if v := math.Float64frombits(random.Uint64()); !math.IsNaN(v) {
			checkRoundTrip(t, v)
		}
		checkRoundTrip(t, float64(random.IntN(400)-200)/float64(1+random.IntN(20)))
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"1e6", "2^(-6)", "1/3", "0,1%", "1 000,5", "3×10⁻⁴", "-0"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if v, err := Parse(text); err == nil {
			checkRoundTrip(t, v)
		}
	})
}
