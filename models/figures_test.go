package models_test

import (
	"encoding/json"
	"testing"

	"ergolab/models"
)

func TestFiguresNameBuiltInModels(t *testing.T) {
	figures := models.Figures()
	if len(figures) != 7 {
		t.Fatalf("there are %d figures; the paper has 7 plots", len(figures))
	}
	for _, figure := range figures {
		var experiment struct{ Model string }
		if err := json.Unmarshal(figure.Experiment, &experiment); err != nil {
			t.Fatal(err)
		}
		if _, ok := models.Find(experiment.Model); !ok {
			t.Errorf("%s: there is no model %q", figure.Name, experiment.Model)
		}
	}
}
