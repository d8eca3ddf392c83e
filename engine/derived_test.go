package engine

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"ergolab/engine/internal/exact"
	"ergolab/engine/internal/model"
)

var derivedModels = flag.Int("derived", 30, "generated models to check and to derive laws for")

// generatedSystem writes a model of one of the kinds that may have an exact law, in
// units and with terms that are not always kind.
func generatedSystem(r *rand.Rand) string {
	term := func(x string) string {
		shapes := []string{"#", "#^2", "#^3", "sin(3*#)", "tanh(#)", "exp(-#^2)", "abs(#)", "1/(1 + #^2)", "exp(#)", "sqrt(#)", "1/#", "log(#)"}
		text := strings.ReplaceAll(shapes[min(r.IntN(len(shapes)), r.IntN(len(shapes)))], "#", "("+x+")")
		return fmt.Sprintf("(%.2f)*(%s)", 2*r.NormFloat64(), text)
	}
	noise := fmt.Sprintf("%.3g", math.Exp(r.NormFloat64()-0.5))
	head := fmt.Sprintf("L = 1e%d\nX = x/L\nx(0) = L\n", 3*(r.IntN(5)-2))
	potential := "U = X^4 + y^4 + " + term("X") + " + " + term("X - y") + "\n"
	return head + []string{
		"dx = L*(" + term("X") + " + " + term("X - 1") + " - X^5) dt + L*" + noise + " dW",
		"dx = L*(" + term("X") + " - X) dt + L*" + term("X") + " dW",
		"dx = L*v dt\ndv = (" + term("X") + " - X^3 - v) dt + " + noise + " dW",
		potential + "dx = -L^2*diff(U, x) dt + L*" + noise + " dW1\ndy = -diff(U, y) dt + " + noise + " dW2",
		"dx = L*(" + term("y") + " - X) dt + L dW1\ndy = (" + term("X") + " - y) dt + " + noise + " dW2",
	}[r.IntN(5)] + "\nobserve f = atan(X - 0.3)"
}

// Under a stationary law the mean of 𝒜f is 0, which tests a law without knowing it.
func TestGeneratedModelsGetSoundLawsAndReports(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	derived := 0
	for range *derivedModels {
		text := generatedSystem(r)
		report, err := Check(Experiment{Model: text})
		if err == nil {
			_, err = json.Marshal(report)
		}
		if err != nil || report.Summary == "" {
			t.Fatalf("%s\n%v", text, err)
		}

		m, _ := loadModel(Experiment{Model: text}) // Check has just loaded it
		residual := m.Generator(m.Observables[0].Value)
		m.Observables = []model.Observable{{Name: "Af", Value: residual}, {Name: "squared", Value: m.Graph.Mul(residual, residual)}}
		means := exact.Derive(m, nil).Means
		if len(means) < 2 {
			continue
		}
		if derived++; math.Abs(means["Af"]) > 1e-5*math.Sqrt(means["squared"]) {
			t.Errorf("%s\nhas E 𝒜f = %g, beside a root mean square of %g", text, means["Af"], math.Sqrt(means["squared"]))
		}
	}
	if derived < *derivedModels/3 {
		t.Errorf("only %d of %d models had a law", derived, *derivedModels)
	}
	t.Logf("%d of %d models had a law", derived, *derivedModels)
}
