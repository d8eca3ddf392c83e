package mean

import "ergolab/engine/internal/result"

// ForShow is a stationary run that is only drawn. Nothing was asked of it, so nothing that
// becomes of it is a fault.
type ForShow struct{ *Question }

// Status implements question.Question.
func (q ForShow) Status() string {
	if q.Run.Status == result.Running {
		return result.Running
	}
	return result.Done
}

// Answer implements question.Question.
func (q ForShow) Answer(s *result.Snapshot) {
	warnings := len(s.Warnings)
	q.Question.Answer(s)
	s.Warnings = s.Warnings[:warnings]
}
