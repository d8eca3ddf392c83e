package sim

// In a browser a task travels to another worker and back, which takes milliseconds if it has many chains.
const (
	// shareWork is the least that is worth sending, in operations: a few milliseconds.
	shareWork = 1 << 26
	// taskRecords bounds the values that one task may return.
	taskRecords = 1 << 20
)
