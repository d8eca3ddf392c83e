package settings

import "strings"

// IsFlag reports whether every command that takes an experiment has the setting as a flag.
func (s Setting) IsFlag() bool { return !s.Local && s.Name != "model" }

// Placeholder stands for the value of the setting's flag. A switch has none.
func (s Setting) Placeholder() string {
	if s.ByName() {
		return "NAME=" + s.Kind.Placeholder
	}
	return s.Kind.Placeholder
}

// FullHelp is the help, followed by the range and the default.
func (s Setting) FullHelp() string {
	var notes []string
	if s.Kind.Range != "" {
		notes = append(notes, s.Kind.Range)
	}
	if s.Default != "" {
		notes = append(notes, s.Default+" by default")
	}
	if notes == nil {
		return s.Help
	}
	return s.Help + " (" + strings.Join(notes, "; ") + ")"
}
