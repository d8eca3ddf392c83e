package estimate

// Autocorrelation returns the correlation of evenly spaced samples at lags 0 to lags−1,
// pooled over chains. It is NaN for a constant.
func Autocorrelation(chains [][]float64, lags int) []float64 {
	var mean, count float64
	for _, samples := range chains {
		for _, v := range samples {
			mean += v
			count++
		}
	}
	mean /= count
	covariances := make([]float64, lags)
	for lag := range covariances {
		var sum, pairs float64
		for _, samples := range chains {
			for i, v := range samples[lag:] {
				sum += float64((v - mean) * (samples[i] - mean))
			}
			pairs += float64(len(samples) - lag)
		}
		covariances[lag] = sum / pairs
	}
	variance := covariances[0]
	for lag := range covariances {
		covariances[lag] /= variance
	}
	return covariances
}
