package matlab

// reference is a variable or a function, and the fields and indices after it.
type reference struct {
	name string
	path []accessor
}

// accessor is ".field", ".(computed)", or arguments in the bracket "(" or "{".
type accessor struct {
	field    string
	computed expression
	bracket  string
	// arguments has nil for a lone colon.
	arguments []expression
}

func (p *parser) reference() *reference {
	r := &reference{name: p.word()}
	for ; len(r.path) <= maxNesting; p.node() {
		switch t := p.token; {
		case p.inBrackets && t.spaceBefore:
			return r
		case t.is("("):
			r.path = append(r.path, accessor{bracket: "(", arguments: p.arguments(")")})
		case t.is("{"):
			r.path = append(r.path, accessor{bracket: "{", arguments: p.arguments("}")})
		case !p.accept("."):
			return r
		case p.token.is("("):
			r.path = append(r.path, accessor{computed: p.parenthesised()})
		default:
			r.path = append(r.path, accessor{field: p.word()})
		}
	}
	panic(failure(p.token.line, "nested deeper than the limit of %d levels", maxNesting))
}

func (p *parser) arguments(closing string) (arguments []expression) {
	defer p.setInBrackets(false)()
	for p.advance(); !p.accept(closing); {
		if len(arguments) > 0 && !p.accept(",") {
			p.fail("expected \",\" or %q but found %s", closing, p.token)
		}
		if p.node(); p.accept(":") {
			arguments = append(arguments, nil)
		} else {
			arguments = append(arguments, p.expression())
		}
	}
	return arguments
}

func (r *reference) evaluate(m *machine) *value {
	m.spend(stepWork)
	v, path := m.variables[r.name], r.path
	if v == nil {
		if v = m.call(r, 1)[0]; len(path) > 0 && path[0].bracket == "(" {
			path = path[1:]
		}
	}
	for _, step := range path {
		m.spend(stepWork)
		switch step.bracket {
		case "(":
			v = m.fetch(v, m.indices(v, step))
		case "{":
			v = m.item(v, m.indices(v, step), true)
		default:
			name := m.fieldName(v, step)
			if v = v.fields()[name]; v == nil {
				m.fail("%s has no field %q", r.name, shorten(name))
			}
		}
	}
	return v
}

// arguments evaluates those of a function.
func (r *reference) arguments(m *machine) (args []*value) {
	if len(r.path) == 0 || r.path[0].bracket != "(" {
		return nil
	}
	for _, argument := range r.path[0].arguments {
		if m.spend(1); argument == nil {
			m.fail("%s is a function, which a colon cannot index", r.name)
		}
		args = append(args, argument(m))
	}
	return args
}

// fieldName returns the field that a step names in v, which must be a single struct.
func (m *machine) fieldName(v *value, step accessor) string {
	name := step.field
	if step.computed != nil {
		name = m.text(step.computed(m))
	}
	if !v.isRecord() {
		m.fail("the field %q needs a single struct, but this is a %s array", shorten(name), v.size())
	}
	return name
}

func (m *machine) text(v *value) string {
	if m.spend(v.cols); v.kind != chars || v.rows > 1 {
		m.fail("a text is needed here")
	}
	return v.rowText(0)
}

// item returns the contents of one cell. One that need not be there may be nil.
func (m *machine) item(v *value, at indices, needed bool) *value {
	if !needed && (v.count() == 0 || v.kind == cell && !at.inside(v)) {
		return nil
	}
	if v = m.fetch(v, at); v.kind != cell || v.count() != 1 {
		m.fail("braces must pick one cell of a cell array")
	}
	return v.items[0]
}
