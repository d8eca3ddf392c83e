package settings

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
	help := s.Help
	if s.Kind.Range != "" {
		help += " It is " + s.Kind.Range + "."
	}
	if s.Default != "" {
		help += " The default is " + s.Default + "."
	}
	return help
}
