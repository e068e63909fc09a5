// Package starter writes the notebooks that a new project begins with.
package starter

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gridfront/gridfront/internal/atomicfile"
	"github.com/gridfront/gridfront/internal/textfile"
	"github.com/gridfront/gridfront/internal/version"
)

// The notebooks are kept as Markdown, in which each fenced block is a cell of code.
var (
	//go:embed go.md
	goText string
	//go:embed python.md
	pythonText string
)

type kernel struct {
	Name     string `json:"name"`
	Title    string `json:"display_name"`
	Language string `json:"language"`
}

var notebooks = []struct {
	file, text string
	kernel     kernel
}{
	{"start_go.ipynb", goText, kernel{"gridfront", "Go (gridfront)", "go"}},
	{"start_python.ipynb", pythonText, kernel{"python3", "Python 3 (ipykernel)", "python"}},
}

// Write makes the folder if need be, and returns the paths that it has written.
// It writes nothing if one of them is there already.
func Write(folder string) (paths []string, err error) {
	if folder == "" {
		return nil, errors.New("the folder's name is empty")
	}
	for _, n := range notebooks {
		path := filepath.Join(folder, n.file)
		if _, err := os.Lstat(path); err == nil {
			return nil, fmt.Errorf("%s is there already: choose another folder, or move it away", path)
		}
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, textfile.PathError(folder, err)
	}
	for _, n := range notebooks {
		data, err := json.MarshalIndent(map[string]any{
			"nbformat": 4, "nbformat_minor": 5, "cells": cells(n.text),
			"metadata": map[string]any{"kernelspec": n.kernel, "gridfront": map[string]string{"version": version.Number}},
		}, "", " ")
		path := filepath.Join(folder, n.file)
		if err == nil {
			err = atomicfile.WriteBytes(path, append(data, '\n'))
		}
		if err != nil {
			return paths, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}

func cells(text string) (all []map[string]any) {
	for i, part := range strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "```") {
		cell := map[string]any{"id": fmt.Sprint("cell-", i), "cell_type": "markdown", "metadata": struct{}{}}
		if i%2 == 1 {
			_, part, _ = strings.Cut(part, "\n") // the fence's language
			cell["cell_type"], cell["outputs"], cell["execution_count"] = "code", []any{}, nil
		}
		if part = strings.TrimSpace(part); part != "" {
			cell["source"], all = strings.SplitAfter(part, "\n"), append(all, cell)
		}
	}
	return all
}
