package matlab

// Script is what a file leaves behind.
type Script struct {
	Outputs   []string
	Variables map[string]*Value
}

// Evaluate is Read for a text.
func Evaluate(source, text string) (*Script, error) {
	c, err := Read(source, []byte(text), nil)
	if err != nil {
		return nil, err
	}
	return &Script{Outputs: c.Outputs, Variables: c.Fields}, nil
}
