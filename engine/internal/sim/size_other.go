//go:build !js

package sim

const (
	// shareWork is the least that is worth another thread, in operations: some tenths of a millisecond.
	shareWork = 1 << 24
	// taskRecords bounds the values that one task may return, so that they are still in a near
	// cache when they are read. At four times this, an ensemble of 10,000 takes a tenth longer.
	taskRecords = 1 << 18
)
