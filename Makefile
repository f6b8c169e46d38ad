PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BENCH := $(BIN)/ssdfo-bench
MEASURE := $(BIN)/python -m benchmarks.measure
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
INSTALL := $(PIP) install --prefer-binary --constraint $(VENV)/lock.txt --editable

# These reach the shell as variables, so that their text stays text.
$(foreach name,SOLVERS PROBLEMS JOBS OUT BASELINE,$(eval override export $(name) := $$(value $(name))))
flag = $(if $($2),--$1 "$$$2")

SERIES := moved fits bounded noisy
STUDIES := $(addprefix benchmark-,small medium large $(SERIES))
STORES := results/published
VERDICTS := results/verdicts
PUBLISHED := $(dir $(wildcard $(STORES)/*/study.json))
BANDS := $(filter %/small/ %/medium/ %/large/,$(PUBLISHED))

.PHONY: help install benchmark-quick check-solvers $(STUDIES) tables figures test lint \
	check-problems soak speed comparisons status published docs result-pages lock

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "  %-17s %s\n", $$1, $$2}' Makefile
	@echo "A benchmark takes SOLVERS=A,my.py:solve PROBLEMS=NAME:n JOBS=N OUT=DIR BASELINE=DIR."

install: $(VENV)/installed ## Build .venv from locked versions; NUMPY=2 leaves out pdfo

# pdfo needs NumPy 1, so that set is taken where it and the matching nlopt have wheels.
$(VENV)/installed: pyproject.toml $(wildcard locks/*.txt)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: set PYTHON=python3.X")'
	$(PYTHON) -m venv $(VENV)
	@echo "Installing into $(VENV); this takes about a minute."
	@if [ "$(NUMPY)" != 2 ] && $(PIP) install --dry-run --no-deps --only-binary :all: \
		--constraint locks/numpy1.txt pdfo nlopt 2>/dev/null; then \
		cp locks/numpy1.txt $(VENV)/lock.txt && $(INSTALL) '.[study,pybobyqa,pdfo]'; \
	else \
		echo "Taking NumPy 2, without pdfo: UOBYQA will be unavailable."; \
		cp locks/numpy2.txt $(VENV)/lock.txt && $(INSTALL) '.[study,pybobyqa]'; \
	fi
	@touch $@

$(VENV)/tools: $(VENV)/installed
	$(INSTALL) '.[cluster,dev]'
	@touch $@

# The first command has no baseline, or it would borrow these solvers' runs too.
benchmark-quick: install ## Run five solvers on the small band, beside its published runs; two minutes
	$(QUICK) --no-report
	$(QUICK) $(or $(call flag,baseline,BASELINE),$(if $(PROBLEMS),,--baseline $(STORES)/small))
QUICK = $(BENCH) run small $(call flag,problems,PROBLEMS) $(call flag,jobs,JOBS) \
	$(or $(call flag,solvers,SOLVERS),--solvers $(FAST)) \
	$(or $(call flag,out,OUT),--out results/local/small-quick)
FAST := SSDFO,SSDFO+,L-BFGS-B,MIGRAD,NEWUOA

benchmark-small: ## Run the paper's Table 2 and Figure 1 (n <= 30) into results/local/
benchmark-medium: ## Run Table 3 and Figure 2 (n <= 100)
benchmark-large: ## Run Table 4 and Figure 3 (n <= 9000)
benchmark-moved: ## Run all three bands from random starts, with permuted variables
benchmark-fits: ## Score final answers on the fits outside the paper's list, also in odd units
benchmark-bounded: ## Run the problems with bounds
benchmark-noisy: ## Score final answers under noise and rounding
$(STUDIES): benchmark-%: install
	$(BENCH) run $* $(FLAGS)
FLAGS = $(call flag,solvers,SOLVERS) $(call flag,problems,PROBLEMS) $(call flag,jobs,JOBS) \
	$(call flag,out,OUT) $(call flag,baseline,BASELINE)

tables: ## Rebuild the tables of every stored study, without running a solver
figures: ## Rebuild their figures and pages
tables figures: install
	@for study in $(STORES)/*/study.json results/local/*/study.json; do \
		[ -f "$$study" ] || continue; \
		$(BENCH) report "$${study%/*}" --only $(PARTS_$@) || exit; \
	done
	@for store in $(BANDS); do \
		$(BENCH) report $$store --only $(PARTS_$@) --solvers paper --out $${store}report-paper || exit; \
	done
PARTS_tables := tables
PARTS_figures := figures,page

test: lint ## Install, then pass the linters and the tests
	$(BIN)/pytest --numprocesses auto --quiet

lint: $(VENV)/tools ## Check format, style, types and the layers
	$(BIN)/ruff format --check --quiet
	$(BIN)/ruff check --quiet
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

check-solvers: install ## Run every solver on 16 instances
	$(BENCH) run quick $(FLAGS)

check-problems: install ## Check all 508 instances against the Fortran's values
	$(MEASURE).catalogue

soak: install ## Kill a study and a minimization many times, and compare with undisturbed ones
	$(MEASURE).soak
	$(MEASURE).checkpoints kills

speed: install ## Measure the times and memory that the docs and docstrings state; needs an idle machine
	$(MEASURE).solver_time
	$(MEASURE).noise_time
	$(MEASURE).languages
	$(MEASURE).scaling
	$(MEASURE).checkpoints cost resume
	$(MEASURE).evaluation
	$(MEASURE).charging
	$(MEASURE).clock
	$(MEASURE).overheads
	$(BIN)/python -m profiles.timing

comparisons: install ## Measure SSDFO+ against its rivals, and its ablation
	$(MEASURE).comparisons

status: install ## Say whether the published runs are current for this code
	@$(BENCH) status $(STORES) $(VERDICTS)

published: install ## Make the published runs that are stale or missing; many core-hours
	$(FILL) small --out $(STORES)/small
	$(FILL) $(STORES)/medium.toml --out $(STORES)/medium
	$(FILL) large --out $(STORES)/large
	for series in $(SERIES); do $(FILL) $$series --out $(STORES) || exit; done
	$(FILL) verdicts --out $(VERDICTS)
FILL = $(BENCH) run --no-report $(call flag,jobs,JOBS)

docs: result-pages ## Rewrite the generated parts of the docs
	$(BIN)/python -m solvers.listing docs/solvers.md
	$(BIN)/python -m ssdfo_bench.summary $(STORES) $(PAGES)/series.md README.md
	for store in $(BANDS) $(STORES)/moved-small/; do \
		$(BENCH) report $$store --only figures >/dev/null && \
		cp $${store}report/profiles.png $(PAGES)/$$(basename $$store).png || exit; \
	done

PAGES := docs/results
result-pages: install
	@mkdir -p $(PAGES) && out=$$(mktemp -d) && trap 'rm -r "$$out"' EXIT && \
	for store in $(BANDS); do \
		page=$(PAGES)/$$(basename $$store) && \
		$(BENCH) report $$store --only tables --against SSDFO --out $$out/all >/dev/null && \
		$(BENCH) report $$store --only tables --against SSDFO --out $$out/paper --solvers paper >/dev/null && \
		awk 'FNR == 1 && NR > 1 {print ""} 1' $$out/all/table.md $$out/all/intervals.md >$$page.md && \
		awk 'FNR == 1 && NR > 1 {print ""} 1' $$out/paper/table.md $$out/paper/paper.md \
			$$out/paper/intervals.md >$$page-paper.md || exit; \
	done && \
	for store in $(filter-out $(BANDS),$(PUBLISHED)); do \
		against=$$([ -s $${store}runs/SSDFO+.jsonl ] && echo --against SSDFO+); \
		$(BENCH) report $$store --only tables $$against --out $$out/all >/dev/null && \
		awk 'FNR == 1 && NR > 1 {print ""} 1' $$out/all/table.md $$out/all/intervals.md \
			>$(PAGES)/$$(basename $$store).md || exit; \
	done
	@$(BIN)/python -m ssdfo_bench.summary $(STORES) $(PAGES)/series.md

lock: install ## Resolve locks/ anew from pyproject.toml
	$(PIP) install uv
	$(LOCK) --extra pdfo --output-file locks/numpy1.txt
	$(LOCK) --output-file locks/numpy2.txt
LOCK := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-annotate \
	--custom-compile-command 'make lock' --extra study --extra pybobyqa --extra cluster --extra dev
