# Everything is set up inside the checkout: Python in .venv, linters in .tools, output in out.

PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps
KERNEL := .venv/share/jupyter/kernels/gridfront/kernel.json
GO_SOURCES := go.mod go.sum source.go $(shell find arrowio cmd internal kernelext opf -type f ! -name '*_test.go')
MODULE := github.com/gridfront/gridfront
RELEASED = testdata/released/$(lastword $(shell $(BIN)/gridfront --version))
PAPER := notebooks/03_paper.ipynb
JS_TOOLS := .ci/js/node_modules
CONCURRENT := ./internal/team ./opf/internal/sparse ./opf/evolve ./opf ./opf/study ./opf/powerflow \
	./opf/internal/front ./opf/internal/discrete ./opf/internal/planning ./opf/internal/commit

export PATH := $(CURDIR)/$(BIN):$(PATH)
# A kernel of the same name in the user's own folder must not win.
export JUPYTER_PATH := $(CURDIR)/.venv/share/jupyter
export GRIDFRONT_REQUIRE_CASES := 1
# A shared cache holds the paths of other clones, and the linter fails once those are gone.
export GOLANGCI_LINT_CACHE := $(CURDIR)/.tools/lint-cache

.PHONY: run lab test prepared compiled test-go test-race test-python test-notebooks test-browser test-install \
	test-slow test-long test-api fuzz lint bench notebooks wheel release lock clean
.DELETE_ON_ERROR:

run: $(BIN)/gridfront $(KERNEL)
	$(BIN)/python notebooks/execute.py --out out notebooks/01_quickstart.ipynb
	@echo 'Wrote out/front.arrow, out/front.png and out/01_quickstart.html. The front, as pandas reads it:'
	@$(BIN)/python -c 'import pandas; print(pandas.read_feather("out/front.arrow")[["cost_usd_h", "loss_mw", "violation"]].describe())'

lab: $(BIN)/gridfront $(KERNEL)
	$(BIN)/jupyter lab --notebook-dir=notebooks $(if $(filter 0,$(shell id -u)),--allow-root)

test: prepared test-go test-python test-notebooks

# On a new machine, Go compiles while pip waits for the network.
prepared:
	@$(MAKE) --no-print-directory -j2 .venv/dev.done compiled

compiled:
	go build ./...

test-go: .venv/base.done
	go test ./...

# -short leaves out the many-seed runs, which the race detector would slow twentyfold.
test-race: .venv/base.done
	go test -race -short -timeout 30m $(CONCURRENT)

test-python: .venv/dev.done $(BIN)/gridfront $(KERNEL)
	$(BIN)/pytest

test-notebooks: $(BIN)/gridfront $(KERNEL)
	GRIDFRONT_SEEDS=2 $(BIN)/python notebooks/execute.py $(filter-out $(PAPER),$(wildcard notebooks/*.ipynb))

test-browser: .venv/dev.done $(BIN)/gridfront $(KERNEL)
	$(BIN)/pytest -m browser

test-install: .venv/dev.done
	$(BIN)/pytest -m install

test-slow: .venv/dev.done $(BIN)/gridfront $(KERNEL)
	GRIDFRONT_SLOW=1 go test -timeout 30m ./...
	$(BIN)/pytest -m slow
	GRIDFRONT_SEEDS=2 $(BIN)/python notebooks/execute.py $(PAPER)

test-long: .venv/dev.done $(BIN)/gridfront $(KERNEL)
	GRIDFRONT_LONG=1 go test -timeout 90m ./...
	GRIDFRONT_LONG=1 $(BIN)/pytest -m slow

# No exported Go name of any release may change. python/tests/test_released.py guards the rest.
test-api: .tools/apidiff
	@for listing in testdata/released/*/go.apidiff; do \
		broken=$$(.tools/apidiff -m -incompatible $$listing $(MODULE) 2>&1) || { echo "$$broken"; exit 1; }; \
		! echo "$$broken" | grep -v '^Ignoring internal package\|^- ./opf.Version: value changed\|^$$' || { echo "incompatible with $$listing"; exit 1; }; \
		echo "compatible with $$listing"; \
	done

# Stores what this version offers, for every later one to keep. A stray package would be promised with the rest.
release: .tools/apidiff .venv/dev.done $(BIN)/gridfront
	@! git status --porcelain -- . ':!testdata/released' | grep . || { echo 'Commit or remove these first.'; exit 1; }
	mkdir -p $(RELEASED)
	GOFLAGS=-trimpath .tools/apidiff -m -w $(RELEASED)/go.apidiff $(MODULE)
	$(BIN)/python python/tests/surface.py > $(RELEASED)/surface.txt

FUZZTIME ?= 30s
fuzz:
	go test -run '^$$' -fuzz FuzzParse -fuzztime $(FUZZTIME) ./opf/matpower
	go test -run '^$$' -fuzz FuzzAddData -fuzztime $(FUZZTIME) ./opf/internal/casefile
	go test -run '^$$' -fuzz FuzzDecode -fuzztime $(FUZZTIME) ./arrowio
	go test -run '^$$' -fuzz FuzzRead -fuzztime $(FUZZTIME) ./opf/internal/matlab
	go test -run '^$$' -fuzz FuzzParse -fuzztime $(FUZZTIME) ./opf/psse
	go test -run '^$$' -fuzz FuzzCosts -fuzztime $(FUZZTIME) ./opf/psse
	go test -run '^$$' -fuzz FuzzLists -fuzztime $(FUZZTIME) ./opf/internal/outagefile
	go test -run '^$$' -fuzz FuzzWorkbook -fuzztime $(FUZZTIME) ./internal/frame
	go test -run '^$$' -fuzz FuzzBranches -fuzztime $(FUZZTIME) ./opf/internal/casetables

lint: .venv/dev.done .tools/golangci-lint $(JS_TOOLS)/.package-lock.json
	@unformatted=$$(gofmt -l *.go arrowio benchmarks cmd internal kernelext opf); \
		test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet ./...
	.tools/golangci-lint run
	go run ./internal/repeatable/check
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(JS_TOOLS)/.bin/biome ci --error-on-warnings --config-path .ci/js/biome.json kernelext/internal/explorer/page
	$(JS_TOOLS)/.bin/tsc -p .ci/js

bench: .venv/dev.done .tools/gridfront-0.2.0 $(BIN)/gridfront $(KERNEL)
	go build -o .tools/driver ./benchmarks/driver
	$(BIN)/python -m benchmarks $(ONLY)
	$(if $(ONLY),,go test -run '^$$' -bench Limit ./opf/internal/newton)

# Renews the outputs that are committed with the notebooks.
notebooks: $(BIN)/gridfront $(KERNEL)
	$(BIN)/python notebooks/execute.py --in-place notebooks/*.ipynb

wheel: .venv/dev.done
	$(BIN)/python -m build --wheel --no-isolation

# Needs uv.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --no-annotate --custom-compile-command 'make lock' \
		requirements/dev.in -o requirements/dev.txt
	uv pip compile --quiet --universal --python-version 3.11 --no-annotate --custom-compile-command 'make lock' \
		--constraint requirements/dev.txt requirements/base.in -o requirements/base.txt

clean:
	rm -rf .venv .tools out dist $(JS_TOOLS)

.venv/base.done: requirements/base.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gridfront needs Python 3.11 or later")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP) --no-compile -r $<
	@touch $@

.venv/dev.done: requirements/dev.txt .venv/base.done
	$(PIP) --no-compile -r $<
	@touch $@

# Installing the package builds the command.
$(BIN)/gridfront: .venv/base.done pyproject.toml $(GO_SOURCES)
	$(PIP) --no-build-isolation --editable .
	@touch $@

$(KERNEL): go.mod $(wildcard cmd/gridfront/internal/kernel/*) | $(BIN)/gridfront
	$(BIN)/gridfront kernel install --prefix .venv --checkout .

.tools/golangci-lint: .ci/lint.mod .ci/lint.sum
	go build -modfile .ci/lint.mod -o $@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

.tools/apidiff: .ci/apidiff.mod .ci/apidiff.sum
	go build -modfile .ci/apidiff.mod -o $@ golang.org/x/exp/cmd/apidiff

$(JS_TOOLS)/.package-lock.json: .ci/js/package-lock.json
	cd .ci/js && npm ci --ignore-scripts --no-audit --no-fund

.tools/gridfront-0.2.0:
	mkdir -p $@.source
	git archive cbbfe67 | tar -x -C $@.source
	cd $@.source && go build -buildvcs=false -o ../$(@F) ./cmd/gridfront
	rm -r $@.source
