package interior

// These are the loops over one condensed row. Most such rows are a branch's flow limits,
// with four entries. Spelt out for those, the loops take a third of the time.

// dot returns a row times a vector.
func dot(row []float64, places []int32, vector []float64) (sum float64) {
	if len(row) == 4 && len(places) >= 4 {
		return float64(row[0]*vector[places[0]]) + float64(row[1]*vector[places[1]]) +
			float64(row[2]*vector[places[2]]) + float64(row[3]*vector[places[3]])
	}
	for m, entry := range row {
		sum += float64(entry * vector[places[m]])
	}
	return sum
}

// subtractMultiple takes a multiple of a row off a vector.
func subtractMultiple(row []float64, places []int32, factor float64, vector []float64) {
	if len(row) == 4 && len(places) >= 4 {
		vector[places[0]] -= float64(row[0] * factor)
		vector[places[1]] -= float64(row[1] * factor)
		vector[places[2]] -= float64(row[2] * factor)
		vector[places[3]] -= float64(row[3] * factor)
		return
	}
	for m, entry := range row {
		vector[places[m]] -= float64(entry * factor)
	}
}

// addOuterProduct adds the lower triangle of weight rowᵀ row to a matrix.
func addOuterProduct(row []float64, slots []int32, weight float64, matrix []float64) {
	if len(row) == 4 && len(slots) >= 10 {
		r0, r1, r2, r3 := row[0], row[1], row[2], row[3]
		w0, w1, w2, w3 := weight*r0, weight*r1, weight*r2, weight*r3
		matrix[slots[0]] += float64(w0 * r0)
		matrix[slots[1]] += float64(w1 * r0)
		matrix[slots[2]] += float64(w1 * r1)
		matrix[slots[3]] += float64(w2 * r0)
		matrix[slots[4]] += float64(w2 * r1)
		matrix[slots[5]] += float64(w2 * r2)
		matrix[slots[6]] += float64(w3 * r0)
		matrix[slots[7]] += float64(w3 * r1)
		matrix[slots[8]] += float64(w3 * r2)
		matrix[slots[9]] += float64(w3 * r3)
		return
	}
	for n, entry := range row {
		entry *= weight
		for m, slot := range slots[:n+1] {
			matrix[slot] += float64(entry * row[m])
		}
		slots = slots[n+1:]
	}
}
