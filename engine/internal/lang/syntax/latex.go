package syntax

import "strings"

// latexState is what LaTeX carries from one line to the next.
type latexState struct {
	inMatrix bool
	newer    int      // where the line's first command of version 2 ends, in the source
	braces   []string // for each open brace, what its closing brace stands for
}

// commands gives the plain spelling of the LaTeX commands that take no argument.
var commands = map[string]string{
	",": " ", ";": " ", ":": " ", " ": " ", "quad": " ", "qquad": " ", "[": " ", "]": " ", "(": " ", ")": " ",
	"!": "", "displaystyle": "", "nonumber": "", "notag": "", "limits": "",
	"big": "", "Big": "", "bigl": "", "bigr": "", "Bigl": "", "Bigr": "", "bigg": "", "biggl": "", "biggr": "",
	"cdot": "*", "times": "*", "ast": "*", "div": "/", "odot": ".*", "circ": "∘", "sqrt": "√", "sum": "∑",
	"le": "<=", "leq": "<=", "ge": ">=", "geq": ">=", "ne": "!=", "neq": "!=", "lt": "<", "gt": ">",
	"in": " in ", "infty": " inf ", "land": " and ", "lor": " or ", "neg": " not ",
	"{": "(", "}": ")", "_": "_", "|": "‖", "Vert": "‖", "lVert": "‖", "rVert": "‖", "vert": "|", "lvert": "|", "rvert": "|",
	"langle": "\u2063dot(", "rangle": ")", "top": "⊤", "intercal": "⊤", "dots": "…", "ldots": "…", "cdots": "…",
	"to": "→", "rightarrow": "→", "longrightarrow": "→", "xrightarrow": "→", "mapsto": "→", "leftarrow": "←", "gets": "←", "sim": "~",
	"rightleftharpoons": "⇌", "leftrightarrow": "⇌", "rightleftarrows": "⇌", "emptyset": "∅", "varnothing": "∅",
	"partial": "∂", "nabla": "∇", "d": "\u2063d", "dd": "\u2063d",
}

// command rewrites the LaTeX command whose backslash is at from. One that it does not know
// keeps its backslash, for the lexer to report.
func (f *folder) command(from int) {
	rest := f.line[f.at:]
	size := len(rest) - len(strings.TrimLeftFunc(rest, isLatin))
	if size == 0 && rest != "" && rest[0] < 0x80 {
		size = 1
	}
	name := rest[:size]
	f.at += size
	switch name {
	case "\\":
		f.emit(f.inMatrix(");(", string(newline)), from)
	case "begin", "end", "label", "tag":
		f.environment(name, from)
	case "left", "right":
		// The brace that gathers a system has no partner but an invisible one.
		rest, brace := strings.CutPrefix(f.line[f.at:], `\{`)
		if rest = strings.TrimLeft(rest, " "); !f.accept(".") && brace && (rest == "" || strings.HasPrefix(rest, `\begin`)) {
			f.at += len(`\{`)
		}
	case "frac", "dfrac", "tfrac":
		f.fraction(from)
	case "mathrm", "mathit", "mathbf", "mathsf", "mathbb", "mathcal", "boldsymbol", "bm", "text", "textrm", "operatorname", "rm":
		f.font(from)
	case "mbox", "hbox", "textit", "textbf", "textnormal", "textup", "mathtt":
		f.noteNewer()
		f.font(from)
	case "bar", "overline":
		f.dots("¯", from)
	case "Re", "Im", "arg":
		f.noteNewer()
		f.emit(string(boundary)+name+string(boundary), from)
	case "dot", "ddot":
		f.dots(strings.Repeat("'", len(name)-2), from)
	default:
		f.symbol(name, from)
	}
}

func (f *folder) noteNewer() {
	if f.latex.newer <= f.offset {
		f.latex.newer = f.offset + f.at
	}
}

func (f *folder) inMatrix(inside, outside string) string {
	if f.latex.inMatrix {
		return inside
	}
	return outside
}

func (f *folder) symbol(name string, from int) {
	plain, known := commands[name]
	switch letter := greekLetter(name); {
	case known:
		f.emit(plain, from)
		if name == "d" || name == "dd" {
			f.skipSpaces()
		}
	case letter != 0:
		f.startWord(from)
		f.put(letter, from)
		if f.at < len(f.line) && f.line[f.at] == '\\' {
			f.put(boundary, from)
		}
	case BuiltinFunction(name) != "":
		f.emit(string(boundary)+name+string(boundary), from)
	default:
		f.emit("\\"+name, from)
	}
}

// startWord ends the name before a command, unless the command is its subscript or
// follows the d of a differential.
func (f *folder) startWord(from int) {
	n := len(f.out)
	if n == 0 || !isWordPart(f.out[n-1].r) {
		return
	}
	if differential := f.out[n-1].r == 'd' && (n == 1 || !isLatin(f.out[n-2].r)); !differential {
		f.put(boundary, from)
	}
}

func (f *folder) skipSpaces() {
	f.at = len(f.line) - len(strings.TrimLeft(f.line[f.at:], " "))
}

func (f *folder) accept(prefix string) bool {
	found := strings.HasPrefix(f.line[f.at:], prefix)
	if found {
		f.at += len(prefix)
	}
	return found
}

// font drops a change of font, and keeps what it applies to.
func (f *folder) font(from int) {
	f.startWord(from)
	f.skipSpaces()
	switch {
	case f.accept("{d}"):
		f.put('d', from)
		f.skipSpaces()
	case f.accept("{"):
		f.latex.braces = append(f.latex.braces, "")
	}
}

// dots rewrites \dot{x} and \dot x as x', and likewise a bar.
func (f *folder) dots(primes string, from int) {
	f.put(boundary, from)
	f.skipSpaces()
	if f.accept("{") {
		if primes == "¯" { // it covers all that is in the braces
			f.put('{', from)
			primes = "}¯"
		}
		f.latex.braces = append(f.latex.braces, primes)
		return
	}
	rest := f.line[f.at:]
	if word, isCommand := strings.CutPrefix(rest, "\\"); isCommand {
		name := word[:len(word)-len(strings.TrimLeftFunc(word, isLatin))]
		f.at += 1 + len(name)
		f.symbol(name, from)
	} else if rest != "" && isLatin(rune(rest[0])) {
		f.at++
		f.put(rune(rest[0]), from)
	}
	f.emit(primes, from)
}

// fraction puts braces round the digits of \frac12.
func (f *folder) fraction(from int) {
	f.put(fraction, from)
	for range 2 {
		f.skipSpaces()
		if f.at == len(f.line) || !isDigit(rune(f.line[f.at])) {
			return
		}
		f.at++
		f.emit("{"+f.line[f.at-1:f.at]+"}", f.at-1)
	}
}

// environment turns a matrix into brackets, and drops any other environment or label.
func (f *folder) environment(command string, from int) {
	name, _, closed := strings.Cut(f.line[f.at:min(f.at+MaxName, len(f.line))], "}")
	if !closed || !strings.HasPrefix(name, "{") {
		f.emit("\\"+command, from)
		return
	}
	f.at += len(name) + 1
	switch {
	case !strings.HasSuffix(name, "matrix"):
		f.emit(" ", from)
	case command == "begin":
		f.latex.inMatrix = true
		f.emit(" [(", from)
	case command == "end":
		f.latex.inMatrix = false
		f.emit(")]", from)
	}
}

// latexPunctuation handles braces and the & of an alignment, and reports whether r was one.
func (f *folder) latexPunctuation(r rune, from int) bool {
	braces := &f.latex.braces
	switch {
	case r == '{':
		if f.accept("\\rm d}") || f.accept("\\mathrm d}") {
			f.emit(string(boundary)+"d", from)
			f.skipSpaces()
			return true
		}
		*braces = append(*braces, "}")
	case r == '}' && len(*braces) > 0:
		f.emit((*braces)[len(*braces)-1], from)
		*braces = (*braces)[:len(*braces)-1]
		return true
	case r == '~' && f.hasCommand:
		f.put(' ', from)
		return true
	case r == '&':
		f.skipSpaces()
		before := len(f.out) - 1
		for before >= 0 && f.out[before].r == ' ' && before > len(f.out)-MaxName {
			before--
		}
		aligns := before < 0 || f.out[before].r == '=' || f.out[before].r == newline || strings.HasPrefix(f.line[f.at:], "=")
		if aligns || f.latex.inMatrix {
			f.emit(f.inMatrix("),(", " "), from)
			return true
		}
	}
	return false
}
