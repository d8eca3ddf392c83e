package numeric

import (
	"cmp"
	"math"
)

// Regress returns the weights with which some columns, and a constant, best explain the target
// column, by least squares. A column that adds nothing to those before it gets none.
func Regress(rows [][]float64, columns []int, target int) []float64 {
	count := len(columns)
	centred := func(j int) []float64 {
		column, mean := make([]float64, len(rows)), 0.0
		for _, row := range rows {
			mean += row[j] / float64(len(rows))
		}
		for i, row := range rows {
			column[i] = row[j] - mean
		}
		return column
	}
	weights, rest := make([]float64, count), centred(target)
	var basis orthogonal
	for j, column := range columns {
		if recipe, independent := basis.add(centred(column), j, count, 1e-7); independent {
			unit := basis.columns[len(basis.columns)-1]
			along := Dot(rest, unit)
			AddScaled(rest, -along, unit)
			AddScaled(weights, along, recipe)
		}
	}
	return weights
}

// orthogonal is an orthonormal basis of some columns, by Gram and Schmidt's method. Each recipe
// gives a member as a combination of the original columns.
type orthogonal struct{ columns, recipes [][]float64 }

// add takes column j of count, which it overwrites. If that depends on the earlier ones, the
// recipe is the combination that vanishes.
func (o *orthogonal) add(column []float64, j, count int, tolerance float64) (recipe []float64, independent bool) {
	recipe = make([]float64, count)
	recipe[j] = 1
	size := Norm(column)
	for range 2 { // once more, for what rounding left
		for k, earlier := range o.columns {
			along := Dot(column, earlier)
			AddScaled(column, -along, earlier)
			AddScaled(recipe, -along, o.recipes[k])
		}
	}
	left := Norm(column)
	if !(left > tolerance*size) {
		return recipe, false
	}
	Scale(1/left, column)
	Scale(1/left, recipe)
	o.columns, o.recipes = append(o.columns, column), append(o.recipes, recipe)
	return recipe, true
}

// NullSpace returns a basis of the vectors that every row is orthogonal to, to within a part of
// the entries' sizes. Each has a 1 in a place where the others have 0, and nothing after it, so
// vectors that touch few and early columns come out as they are.
func NullSpace(rows [][]float64, tolerance float64) (null [][]float64) {
	var basis orthogonal
	lengths, sizes := make([]float64, len(rows)), make([]float64, len(rows[0]))
	for i, row := range rows {
		lengths[i] = cmp.Or(Norm(row), 1)
	}
	for j := range sizes {
		column := make([]float64, len(rows))
		for i, row := range rows {
			column[i] = row[j] / lengths[i]
		}
		sizes[j] = Norm(column)
		recipe, independent := basis.add(column, j, len(sizes), tolerance)
		if independent {
			continue
		}
		for k := range j {
			if math.Abs(recipe[k])*sizes[k] <= 1e3*tolerance*sizes[j] { // rounding, not a term
				recipe[k] = 0
			}
		}
		null = append(null, recipe)
	}
	return null
}
