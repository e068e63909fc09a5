package schedule

// NoteStandIns is noteStandIns, for a schedule that another package has found.
func (p *Problem) NoteStandIns(controls []float64) { p.noteStandIns(controls) }
