//go:build js && wasm

package main

import (
	"encoding/json"
	"reflect"
	"strconv"
	"strings"
	"syscall/js"
	"unsafe"

	"ergolab/engine"
)

// marshal writes a value as JSON, but with its long columns in binary: printing and parsing
// the numbers of one frame would take longer than the frame. {"$series": [at, length]} stands
// for that stretch of the float64s in data, and {"$chains": …} for rows of five.
//
// A nil slice or map is written as an empty one, so that the page never meets null for a list.
func marshal(value any) (text string, data js.Value) {
	var w wire
	w.value(reflect.ValueOf(value))
	data = js.Global().Get("Uint8Array").New(8 * w.length)
	at := 0
	for _, column := range w.columns {
		// WebAssembly and typed arrays are both little-endian.
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(column))), 8*len(column))
		at += js.CopyBytesToJS(data.Call("subarray", at), bytes)
	}
	return string(w.text), data
}

type wire struct {
	text    []byte
	columns []engine.Series
	length  int // of all the columns
}

func (w *wire) value(v reflect.Value) {
	switch value := v.Interface().(type) {
	case engine.Series:
		w.column("$series", value)
	case []engine.Chain:
		w.column("$chains", rowsOf(value))
	case engine.Observable, json.Marshaler:
		w.plain(value) // an observable's quantiles stay an array, as on the command line
	default:
		w.composite(v)
	}
}

func (w *wire) composite(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		w.text = append(w.text, '{')
		w.fields(v)
		w.end('}')
	case kind == reflect.Slice:
		w.text = append(w.text, '[')
		for i := range v.Len() {
			w.value(v.Index(i))
			w.text = append(w.text, ',')
		}
		w.end(']')
	case kind == reflect.Pointer && !v.IsNil():
		w.value(v.Elem())
	case kind == reflect.Map && v.IsNil():
		w.text = append(w.text, "{}"...)
	case kind == reflect.Float64:
		w.plain(engine.Number(v.Float()))
	default:
		w.plain(v.Interface())
	}
}

func (w *wire) fields(v reflect.Value) {
	for i := range v.NumField() {
		field, value := v.Type().Field(i), v.Field(i)
		name, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		empty := value.IsZero() || (value.Kind() == reflect.Slice || value.Kind() == reflect.Map) && value.Len() == 0
		switch {
		case field.Anonymous:
			w.fields(value)
		case name == "" || name == "-" || option != "" && empty:
		default:
			w.text = append(w.text, `"`+name+`":`...)
			w.value(value)
			w.text = append(w.text, ',')
		}
	}
}

func rowsOf(chains []engine.Chain) engine.Series {
	rows := make(engine.Series, 0, 5*len(chains))
	for _, c := range chains {
		var diverged engine.Number
		if c.Diverged {
			diverged = 1
		}
		rows = append(rows, engine.Number(c.Capped), engine.Number(c.LastCapped), diverged, engine.Number(c.LostStep), c.LostTime)
	}
	return rows
}

func (w *wire) column(kind string, values engine.Series) {
	w.text = append(w.text, `{"`+kind+`":[`+strconv.Itoa(w.length)+","+strconv.Itoa(len(values))+"]}"...)
	w.columns = append(w.columns, values)
	w.length += len(values)
}

// end closes an object or an array, in place of its last comma.
func (w *wire) end(bracket byte) {
	if last := len(w.text) - 1; w.text[last] == ',' {
		w.text = w.text[:last]
	}
	w.text = append(w.text, bracket)
}

func (w *wire) plain(value any) {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	w.text = append(w.text, text...)
}
