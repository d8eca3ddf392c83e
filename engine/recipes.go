package engine

import (
	"context"
	"slices"

	"ergolab/engine/internal/question"
	"ergolab/engine/internal/recipe"
	"ergolab/engine/internal/recipe/auto1"
	"ergolab/engine/internal/recipe/events"
	"ergolab/engine/internal/recipe/named"
	"ergolab/internal/settings"
)

// recipes lists what the setting "scheme" can choose.
var recipes = slices.Concat([]*recipe.Recipe{newest, auto1.Recipe}, named.Recipes())

var newest = func() *recipe.Recipe {
	r := *auto1.Recipe
	r.Name, r.Title = "auto", "Automatic"
	r.Check = func(s *recipe.Setup, c *settings.Complaints) {
		auto1.Recipe.Check(s, c)
		events.Check(s, c)
	}
	r.Plan = func(ctx context.Context, s *recipe.Setup) (*recipe.Plan, error) {
		if s.Model.HasEvents() {
			return events.Plan(ctx, s)
		}
		return auto1.Recipe.Plan(ctx, s)
	}
	return &r
}()

// otherQuestions lists what can be asked besides the means along the plan's own chains. Each
// opens the questions of its kind that the plan holds, which may be none.
var otherQuestions = []func(context.Context, *recipe.Plan) ([]question.Question, error){}

func resolve(e Experiment) (*recipe.Setup, error) { return recipe.Resolve(e, recipes, loadModel) }

// Schemes lists the ways of stepping.
func Schemes() []Scheme {
	schemes := make([]Scheme, len(recipes))
	for i, r := range recipes {
		schemes[i] = Scheme{r.Name, r.Title, r.Summary, r.Order, slices.Clone(r.Reads)}
	}
	return schemes
}
