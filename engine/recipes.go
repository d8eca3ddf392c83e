package engine

import (
	"context"
	"slices"

	"ergolab/engine/internal/question"
	"ergolab/engine/internal/question/lyapunov"
	"ergolab/engine/internal/question/passage"
	"ergolab/engine/internal/question/rare"
	"ergolab/engine/internal/question/rate"
	"ergolab/engine/internal/question/spectral"
	"ergolab/engine/internal/question/survival"
	"ergolab/engine/internal/question/transient"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/recipe/auto1"
	"ergolab/engine/internal/recipe/auto2"
	"ergolab/engine/internal/recipe/named"
)

// recipes lists what the setting "scheme" can choose.
var recipes = slices.Concat([]*recipe.Recipe{auto2.Recipe, auto1.Recipe}, named.Recipes())

// otherQuestions lists what can be asked besides the means along the plan's own chains. Each
// opens the questions of its kind that the plan holds, which may be none.
var otherQuestions = []func(context.Context, *recipe.Plan) ([]question.Question, error){
	rare.Open, passage.Opener(rare.Inherit), transient.Open, rate.Open, spectral.Open, lyapunov.Open, survival.Opener(rare.Inherit),
}

func resolve(e Experiment) (*recipe.Setup, error) { return recipe.Resolve(e, recipes, loadModel) }

// Schemes lists the ways of stepping.
func Schemes() []Scheme {
	schemes := make([]Scheme, len(recipes))
	for i, r := range recipes {
		schemes[i] = Scheme{r.Name, r.Title, r.Summary, r.Order, slices.Clone(r.Reads)}
	}
	return schemes
}
