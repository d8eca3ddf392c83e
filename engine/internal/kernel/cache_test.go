package kernel

import (
	"errors"
	"reflect"
	"testing"

	"ergolab/engine/internal/expr"
)

func TestOnlyTheSameProgramIsNotCompiledAgain(t *testing.T) {
	build := func(function string, factor float64, variable int) *Program {
		g := expr.New()
		body := []Statement{{Set: []Assignment{{0, g.Scale(factor, g.Call(function, g.Var(variable)))}}}}
		return &Program{Vars: 2, Saved: 2, Step: []Statement{{When: g.Lt(g.Var(0), g.Param(0)), Body: body}}}
	}
	compiles := func(p *Program) (did bool) {
		cached(p, func(p *Program) (Runner, error) {
			did = true
			return Evaluator{p}, nil
		})
		return did
	}
	others := []*Program{build("cos", 2, 0), build("sin", 3, 0), build("sin", 2, 1)}
	for _, change := range []func(p *Program){
		func(p *Program) { p.Step[0].Repeat = 2 },
		func(p *Program) { p.Step[0].Body[0].Set[0].Var = 1 },
		func(p *Program) { p.Step, p.Observe = nil, p.Step },
	} {
		others = append(others, build("sin", 2, 0))
		change(others[len(others)-1])
	}
	for i := range reflect.TypeFor[Program]().NumField() { // so that a new field cannot be forgotten
		p := build("sin", 2, 0)
		switch field := reflect.ValueOf(p).Elem().Field(i); {
		case field.CanInt():
			field.SetInt(7)
		case field.CanUint():
			field.SetUint(1)
		default:
			field.Set(reflect.ValueOf([]Statement{{}}))
		}
		others = append(others, p)
	}
	compiles(build("sin", 2, 0))
	for i, other := range others {
		if !compiles(other) || compiles(build("sin", 2, 0)) {
			t.Errorf("program %d is taken for the first, or pushes it out", i)
		}
	}

	refusal := errors.New("no memory")
	runner := cached(build("tan", 2, 0), func(*Program) (Runner, error) { return nil, refusal })
	if _, err := runner.Run(nil); !errors.Is(err, refusal) || !compiles(build("tan", 2, 0)) {
		t.Errorf("a failure to compile gives %v, or is remembered", err)
	}
}
