package settings

import "fmt"

// Validate checks each setting by itself, whether or not the scheme reads it.
func Validate(e Experiment, schemes []string) error {
	var c Complaints
	c.OneOf("scheme", e.Scheme, "scheme", schemes)
	for _, s := range Table {
		if s.Kind.check == nil {
			continue
		}
		for _, given := range s.entries(&e) {
			subject := s.Name
			if s.ByName() {
				subject = fmt.Sprintf("The %s of %.60s", s.Name, given.name)
			}
			s.Kind.check(&c, s.Name, subject, given.value)
		}
	}
	return c.Err()
}
