// Package kernelext shows gridfront's results in a GoNB notebook: the explorer,
// pictures, tables, and runs with live progress. The command and the Python
// package get theirs from here too.
//
// Each picture and table is one call. In a notebook the call displays it, and
// anywhere it returns a value to adjust or save:
//
//	figure := kernelext.Front(result)
//	figure.Plot().Title.Text = "IEEE 30"
//	figure.Show() // redraws in place
//	err := figure.Save("front.pdf")
package kernelext
