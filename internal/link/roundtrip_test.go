package link

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
)

// randomise sets about half the fields of a value, whatever its type, so that a new field of
// Experiment is tested without being named here.
func randomise(random *rand.Rand, v reflect.Value) {
	fresh := func(of reflect.Type) reflect.Value {
		element := reflect.New(of).Elem()
		randomise(random, element)
		return element
	}
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() && field.Name != "Workers" && (random.IntN(2) == 0 || field.Name == "Experiment") {
				randomise(random, value)
			}
		}
	case reflect.Pointer:
		if v.Set(reflect.New(v.Type().Elem())); random.IntN(3) > 0 {
			randomise(random, v.Elem())
		}
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for range 1 + random.IntN(3) {
			v.SetMapIndex(fresh(v.Type().Key()), fresh(v.Type().Elem()))
		}
	case reflect.Slice:
		for range 1 + random.IntN(3) {
			v.Set(reflect.Append(v, fresh(v.Type().Elem())))
		}
	case reflect.Array:
		for i := range v.Len() {
			randomise(random, v.Index(i))
		}
	case reflect.String:
		pieces := []string{"x", "lorenz", "a b", "~", "+", "%", "%20", "&", "&amp;", "=", "#", "?", ".", "end", "γ₀", "<b>", `"`, "😀", "clid", "run1."}
		v.SetString(pieces[random.IntN(len(pieces))] + pieces[random.IntN(len(pieces))])
	case reflect.Float64:
		v.SetFloat([]float64{random.NormFloat64() * math.Pow10(random.IntN(60)-30), float64(1+random.IntN(9)) / 3, 1e6}[random.IntN(3)])
	case reflect.Int64:
		v.SetInt(random.Int64N(1<<53) >> random.IntN(53) * int64(1-random.IntN(2)*2))
	case reflect.Int:
		v.SetInt(random.Int64N(20000))
	case reflect.Bool:
		v.SetBool(true)
	default:
		panic("randomise: " + v.Type().String())
	}
}

func TestWritingThenReadingChangesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 7))
	for range 500 {
		var d Document
		randomise(random, reflect.ValueOf(&d).Elem())
		d.Experiment.Model = []string{"lorenz", well, "\tdx = dW\r\n" + d.Experiment.Cap}[random.IntN(3)]
		if d.Sweep != nil {
			d.Sweep, d.Compare = &Sweep{"T" + d.Sweep.Parameter, 1 + math.Abs(d.Sweep.From), 1.0 / 3, 2 + d.Sweep.Count%7, d.Sweep.Log}, nil
		}

		fragment := encoded(t, d)
		if got, err := Decode("https://example.org/#" + fragment); err != nil || !reflect.DeepEqual(got, d) {
			t.Fatalf("%s\ngave %s, %v\nwant %s", fragment, asJSON(t, got), err, asJSON(t, d))
		}
		file, err := EncodeFile(d)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := DecodeFile(file); err != nil || !reflect.DeepEqual(got, d) {
			t.Fatalf("%s\ngave %s, %v", file, asJSON(t, got), err)
		}
	}
}

// FuzzDecode checks that any text is refused with a remedy, or else survives being written again.
func FuzzDecode(f *testing.F) {
	f.Add(crowdedLink(f))
	f.Add("?seed=1#model=dx+%3D+dW&range.x=-1:2^3&axes=x,y&run1.label=a&view.b=c")
	f.Fuzz(func(t *testing.T, address string) {
		d, err := Decode(address)
		if err != nil {
			refusal(t, err)
			return
		}
		fragment := encoded(t, d)
		again, err := Decode(fragment)
		if err != nil || encoded(t, again) != fragment || again.Experiment.Model != d.Experiment.Model {
			t.Fatalf("%s was read back as %s, %v", fragment, asJSON(t, again), err)
		}
	})
}

func FuzzDecodeFile(f *testing.F) {
	f.Add([]byte(well))
	f.Add([]byte(`{"format":"ergolab-experiment","version":1,"experiment":{"model":"a","range":{"x":[0,1]}},"compare":[{"label":"b","p":0}],"view":{"c":"d"}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := DecodeFile(data)
		if err != nil {
			refusal(t, err)
			return
		}
		file, err := EncodeFile(d)
		if err != nil || !json.Valid(file) {
			t.Fatalf("%s, %v", file, err)
		}
		if again, err := DecodeFile(file); err != nil || asJSON(t, again) != asJSON(t, d) {
			t.Fatalf("%s was read back as %s, %v", file, asJSON(t, again), err)
		}
	})
}
