package noise

// Choice returns a uniform variate in [0, 1) for a choice that the host makes about a chain at a
// step. It is unrelated to the chain's stream.
func Choice(key Key, step uint64) float64 {
	return float64(mix(mix(key[0]^key[1])+step*Golden)>>11) * 0x1p-53
}
