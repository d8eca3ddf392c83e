package pilot

import "math"

// Quantile returns the value that sorting would put at a level, by Hoare's selection. It
// reorders the values, none of which may be NaN.
func Quantile(values []float64, level float64) float64 {
	wanted := int(math.Round(level * float64(len(values)-1)))
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[(low+high)/2], low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		// Whatever lies between j and i equals the pivot, and is in its place.
		if wanted < i {
			high = j
		}
		if wanted > j {
			low = i
		}
	}
	return values[wanted]
}
