package link

// Set gives a document one key of a link, such as "seed", "run2.h" or "view.speed", in place of any
// value that it had. Its errors are of type engine.InputError.
func (d *Document) Set(key, value string) error {
	r := reader{doc: *d, seen: map[string]bool{}, room: MaxSize}
	if key == "v" {
		return problem(codeKey, "", "A version belongs to a whole link, and cannot be set.", "Leave it out. For the first release's auto, ask for the scheme auto-1.")
	}
	err := r.read(escape(key) + "=" + escape(value))
	*d = r.doc
	return err
}
