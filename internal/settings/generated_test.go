package settings

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "write what comes from the table of settings")

func keepUpToDate(t *testing.T, path string, want func(old string) string) {
	t.Helper()
	old, err := os.ReadFile(path)
	if err != nil && !*update {
		t.Fatal(err)
	}
	switch fresh := want(string(old)); {
	case fresh == string(old):
	case !*update:
		t.Errorf("%s differs from the table. Run: go test ./internal/settings -update", path)
	default:
		if err := os.WriteFile(path, []byte(fresh), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func TestTheManualListsTheTable(t *testing.T) {
	const heading = "| flag | meaning | values | default |\n| --- | --- | --- | --- |\n"
	rows := ""
	for _, s := range Table {
		if s.IsFlag() {
			usage := strings.TrimSpace("--" + s.Name + " " + s.Placeholder())
			rows += fmt.Sprintf("| `%s` | %s | %s | %s |\n", usage, strings.ReplaceAll(s.Help, "*", `\*`), s.Kind.Range, s.Default)
		}
	}
	keepUpToDate(t, "../../docs/cli.md", func(old string) string {
		before, rest, found := strings.Cut(old, heading)
		if !found {
			t.Fatalf("docs/cli.md has no table that starts\n%s", heading)
		}
		_, after, _ := strings.Cut(rest, "\n\n")
		return before + heading + rows + "\n" + after
	})
}

const typeScript = `// Written from internal/settings/table.go by: go test ./internal/settings -update

/** What to run. Only ` + "`model`" + ` is required: the rest default to the built-in model's or the scheme's choice. */
export interface Experiment {
%s}

/** The settings in links that take one value, and those that take a value for each name. */
export const PLAIN_SETTINGS: readonly string[] = %s;
export const SETTINGS_BY_NAME: readonly string[] = %s;

/** The settings that only the schemes which list them read. */
export const STEP_SETTINGS = %s as const;

/** A setting's field in the settings panel. */
export interface SettingField {
  name: keyof Experiment;
  type: "number" | "whole" | "text";
  shelf: "front" | "more";
  label: string;
  help: string;
  /** The engine would read 0 as "not set". */
  nonzero?: boolean;
  choices?: [value: string, label: string][];
}

export const SETTING_FIELDS: readonly SettingField[] = [
%s];
`

func TestTypeScriptHasTheTable(t *testing.T) {
	types := map[string]string{
		"number": "number", "whole": "number", "text": "string", "switch": "boolean", "names": "string[]", "interval": "[number, number]",
	}
	var members, fields string
	var plain, byName, step []string
	for _, s := range Table {
		name, kind := s.Name+"?", types[s.Kind.Type]
		switch {
		case s.ByName():
			kind, byName = "Record<string, "+kind+">", append(byName, s.Name)
		case !s.Local:
			plain = append(plain, s.Name)
		}
		if s.Name == "model" {
			name = s.Name
		}
		if s.Step {
			step = append(step, s.Name)
		}
		members += fmt.Sprintf("  /** %s */\n  %s: %s;\n", s.FullHelp(), name, kind)
		if s.Shelf != "" {
			fields += "  " + fieldInTypeScript(t, s) + ",\n"
		}
	}
	keepUpToDate(t, "../../web/src/core/settings.ts", func(string) string {
		return fmt.Sprintf(typeScript, members, asJSON(t, plain), asJSON(t, byName), asJSON(t, step), fields)
	})
}

func fieldInTypeScript(t *testing.T, s Setting) string {
	field := fmt.Sprintf("name: %q, type: %q, shelf: %q, label: %q, help: %q", s.Name, s.Kind.Type, s.Shelf, s.Label, s.Help)
	if s.ZeroIsDefault() {
		field += ", nonzero: true"
	}
	var choices [][2]string
	for _, c := range s.Kind.Choices {
		choices = append(choices, [2]string{c.Value, c.Label})
	}
	if choices != nil {
		field += ", choices: " + asJSON(t, choices)
	}
	return "{ " + field + " }"
}

func asJSON(t *testing.T, value any) string {
	t.Helper()
	data, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}
