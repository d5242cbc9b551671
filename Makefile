# make            builds build/shearwater
# make setup      installs the Debian packages; combine it with other goals: make setup demo
# make demo       optimises a wall control that stops transition, into results/demo
# make test       runs the tests; make sanitize runs them under ASan and UBSan
# make setup-python test-python   tests the Python package, and installs it with pip
# make test-guides   runs the commands of the manual's guides, and checks its links
# make validate   reruns the figures of the manual; NAME=oblique/1a one, or a group of them
# make setup-cluster test-cluster   checks several hosts, Slurm and MPICH on this machine, as root
# make lint       checks format, layers, clang-tidy, warnings and the Python; make format reformats
# make library    builds build/libshearwater.so.1
# make install    installs under PREFIX, staged in DESTDIR; make uninstall removes that
# make dist       packs the source; make test-install installs from it, and uses the result
# make docs       rewrites docs/reference/keys.md from the table of keys
include config.mk

BUILD = build
PACKAGES = gcc make pkg-config libfftw3-dev libopenblas-dev liblapacke-dev liblbfgsb-dev \
	libnetcdf-dev libinih-dev libcmocka-dev gnuplot-nox fonts-dejavu-core libopenmpi-dev openmpi-bin
LINT_PACKAGES = clang clang-format clang-tidy libomp-dev flake8 mypy
PYTHON_PACKAGES = python3-pip python3-venv python3-setuptools python3-wheel python3-build \
	python3-scipy python3-xarray python3-netcdf4 python3-pytest python3-cloudpickle \
	python3-typing-extensions
CLUSTER_PACKAGES = iproute2 mpich libmpich-dev slurmd slurmctld slurm-client munge python3-scipy
PYTHON = /usr/bin/python3
SETUPS = setup setup-lint setup-python setup-cluster
# Debian has no Gymnasium. For the tests, setup-python puts conda-forge's here if it can.
GYMNASIUM = $(abspath build/gymnasium)
WITH_GYMNASIUM = PYTHONPATH="$(GYMNASIUM):$$(echo $(GYMNASIUM)/lib/python3*/site-packages)"
JOBS ?= $(shell nproc 2>/dev/null || echo 2)

ifneq ($(filter $(SETUPS),$(MAKECMDGOALS)),)
# The other goals run in a second make, which sees the libraries that setup has installed.
.NOTPARALLEL:
LATER = $(filter-out $(SETUPS),$(MAKECMDGOALS))
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)
define install_packages
	@missing=$$(for package in $(1); do \
		dpkg-query -W -f '$${Status}' $$package 2>/dev/null | grep -q 'ok installed' \
			|| echo $$package; done); \
	if [ -z "$$missing" ]; then echo "All packages are installed."; \
	elif ! command -v apt-get >/dev/null; then \
		echo "No apt-get here. Install your system's equivalents of:" $$missing; exit 1; \
	else $(SUDO) apt-get update && $(SUDO) env DEBIAN_FRONTEND=noninteractive \
		apt-get install -y --no-install-recommends $$missing; fi
endef
.PHONY: $(SETUPS) $(LATER)
setup:
	$(call install_packages,$(PACKAGES))
setup-lint:
	$(call install_packages,$(LINT_PACKAGES))
setup-python:
	$(call install_packages,$(PYTHON_PACKAGES))
	@$(WITH_GYMNASIUM) $(PYTHON) -B -c 'import gymnasium' 2>/dev/null \
		|| micromamba create -q -y -p $(GYMNASIUM) -c conda-forge --no-deps gymnasium=1.2.3 \
			farama-notifications 2>/dev/null \
		|| echo "Gymnasium was not installed, so its tests will be skipped."
setup-cluster:
	$(call install_packages,$(CLUSTER_PACKAGES))
$(LATER): $(filter $(SETUPS),$(MAKECMDGOALS))
	@$(MAKE) --no-print-directory $@
else

ifeq ($(findstring jobserver,$(MAKEFLAGS)),)
MAKEFLAGS += -j$(JOBS)
endif

ifneq ($(MPI),no)
MPI_WORDS := $(shell MPI_PACKAGE='$(MPI_PACKAGE)' MPICC='$(MPICC)' scripts/find-mpi)
endif
ifeq ($(MPI),auto)
override MPI := $(if $(MPI_WORDS),yes,no)
MPI_NOTE = $(if $(MPI_WORDS),,No MPI was found: this build cannot run on several ranks. See docs/guides/install.md.)
endif
ifeq ($(MPI),yes)
MPI_FLAGS := -DSHEARWATER_MPI $(patsubst -I%,-isystem %,$(filter -I% -D% -pthread,$(MPI_WORDS)))
MPI_LIBS := $(filter-out -I% -D%,$(MPI_WORDS))
endif
ifeq ($(TARGET),native)
ARCH = -march=native $(if $(filter x86_64,$(shell uname -m)),-mprefer-vector-width=512)
endif

WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
LANGUAGE = -std=c11 -D_XOPEN_SOURCE=700 -I. -fopenmp $(MPI_FLAGS) $(CPPFLAGS) \
	-DLBFGSB_INTEGER=$(LBFGSB_INTEGER) $(if $(filter blas,$(PRODUCT)),-DSHEARWATER_BLAS_PRODUCT)
# The same objects serve the program and the shared library.
COMPILE = $(CC) $(LANGUAGE) $(OPTIMIZE) $(ARCH) -fPIC -fvisibility=hidden $(CFLAGS)
LIBS = $(LDFLAGS) $(LBFGSB_LIBS) $(LAPACK_LIBS) -lfftw3 -lnetcdf -linih $(MPI_LIBS) -ldl -lm

LAYERS = core adjoint control io simulation api
LIBRARY_SOURCES := $(sort $(shell find $(LAYERS) -name '*.c'))
PROGRAM_SOURCES := $(sort $(shell find cli -name '*.c'))
TEST_SOURCES := $(sort $(shell find tests -name 'test_*.c'))
TEST_SUPPORT := $(sort $(wildcard tests/support/*.c))
ALL_CODE := $(sort $(shell find $(LAYERS) cli include examples tests -name '*.[ch]'))
EXAMPLES := $(sort $(shell find runs -name results -prune -o -type f ! -name '.*' -print \
	| grep -E '\.(ini|csv|dat|txt|sh)$$'))
PYTHON_SOURCES = setup.py python/shearwater benchmarks examples validation
VERSION := $(shell sed -n 's/.*SHEARWATER_VERSION "\(.*\)"/\1/p' io/version.h)
TARBALL = shearwater-$(VERSION).tar.gz
objects = $(patsubst %.c,$(BUILD)/%.o,$(1))
TESTS = $(patsubst %.c,$(BUILD)/%,$(TEST_SOURCES))

.PHONY: all demo docs test sanitize fuzz lint format check-format check-types clean FORCE
.PHONY: test-python test-guides test-cluster validate check-layers check-cycles check-python library install uninstall dist test-install
.SECONDARY:
.DELETE_ON_ERROR:
all: $(BUILD)/shearwater $(BUILD)/shearwater.1

$(BUILD)/flags: FORCE
	@mkdir -p $(@D)
	@echo '$(COMPILE) $(LIBS)' | cmp -s - $@ || echo '$(COMPILE) $(LIBS)' > $@

PROBE = CC='$(CC)' FLAGS='$(CPPFLAGS) $(CFLAGS) $(LDFLAGS)' LAPACK_LIBS='$(LAPACK_LIBS)' \
	LBFGSB_LIBS='$(LBFGSB_LIBS) $(LAPACK_LIBS) -lm' MPI='$(MPI_FLAGS) $(MPI_LIBS)' scripts/probe $(@D)
$(BUILD)/packages: $(BUILD)/flags
	@$(PROBE) openmp fftw $(if $(filter yes,$(MPI)),mpi) lapack lbfgsb netcdf inih
	$(if $(MPI_NOTE),@echo '$(MPI_NOTE)')
	@touch $@
$(BUILD)/tests/packages: $(BUILD)/packages
	@mkdir -p $(@D)
	@$(PROBE) cmocka
	@touch $@
$(call objects,$(TEST_SOURCES) $(TEST_SUPPORT)): $(BUILD)/tests/packages

$(BUILD)/%.o: %.c $(BUILD)/packages
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(COMPILE) $(if $(filter tests/%,$<),-Wall,$(WARNINGS)) \
		$(if $(filter core/spectral/%,$<),$(SPECTRAL_FLAGS)) -MMD -MP -c $< -o $@

$(BUILD)/libshearwater.a: $(call objects,$(LIBRARY_SOURCES))
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/cli/examples.c: FORCE
	@mkdir -p $(@D)
	@scripts/embed $(EXAMPLES) > $@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@
$(BUILD)/cli/examples.o: $(BUILD)/cli/examples.c cli/examples.h $(BUILD)/packages
	@$(COMPILE) -c $< -o $@

$(BUILD)/shearwater: $(call objects,$(PROGRAM_SOURCES) cli/examples.c) $(BUILD)/libshearwater.a
	@echo "LINK $@"
	@$(COMPILE) $^ $(LIBS) -o $@

# The 1 is that of include/shearwater.h, which only ever grows.
library: $(BUILD)/libshearwater.so.1
$(BUILD)/libshearwater.so.1: $(call objects,$(filter api/%,$(LIBRARY_SOURCES))) \
		$(BUILD)/libshearwater.a api/exports.map
	@echo "LINK $@"
	@$(COMPILE) -shared -Wl,-soname,$(@F),--version-script=api/exports.map,--no-undefined \
		$(filter-out %.map,$^) $(LIBS) -o $@

$(BUILD)/shearwater.1: docs/shearwater.1.in scripts/manual $(BUILD)/shearwater
	@scripts/manual $(BUILD)/shearwater < $< > $@

$(BUILD)/tests/support.a: $(call objects,$(TEST_SUPPORT))
	@rm -f $@
	@$(AR) qcs $@ $^

$(TESTS) $(BUILD)/tests/cluster/one_pair: %: %.o $(BUILD)/tests/support.a $(BUILD)/libshearwater.a
	@$(COMPILE) $^ $(LIBS) -lcmocka -o $@

demo: $(BUILD)/shearwater
	$(BUILD)/shearwater optimize runs/oblique/demo.ini -o results/demo --force

validate: $(BUILD)/shearwater
	@$(PYTHON) -B validation/validate.py --program $< $(if $(DATA),--data '$(DATA)') $(VALIDATE) \
		$(if $(filter command line,$(origin NAME)),$(NAME))

$(BUILD)/tests/nap.so: tests/preload/nap.c $(BUILD)/tests/packages
	@$(CC) $(LANGUAGE) -shared -fPIC $< -o $@

test: $(BUILD)/shearwater $(TESTS) $(BUILD)/tests/nap.so
	@tests/run $(BUILD) $(TESTS)

test-python: all library
	@$(WITH_GYMNASIUM) $(PYTHON) -B -m pytest -q -rs -p no:cacheprovider --disable-warnings
	+@PYTHON='$(PYTHON)' tests/install-python

test-guides: all library
	@$(WITH_GYMNASIUM) $(PYTHON) -B tests/guides.py $(GUIDES)

test-cluster: $(BUILD)/shearwater $(BUILD)/tests/nap.so $(BUILD)/tests/cluster/one_pair
	@BUILD='$(BUILD)' $(PYTHON) -B -m unittest discover -v -s tests/cluster $(if $(CHECK),-k '$(CHECK)')

test-install: all
	+@CC='$(CC)' tests/install $(BUILD)

install: all library
install uninstall:
	@BUILD='$(BUILD)' PREFIX="$(PREFIX)" LIBDIR="$(LIBDIR)" DESTDIR="$(DESTDIR)" \
		VERSION=$(VERSION) EXAMPLES='$(EXAMPLES)' scripts/install $@

# What git tracks; in an unpacked tarball, all but what .gitignore names.
dist:
	@{ if [ -e .git ]; then git ls-files; else find . ! -type d | cut -c3- | LC_ALL=C sort \
		| grep -vE '^(build/|dist/|results/|config\.local\.mk$$|shearwater-.*\.tar\.gz$$)'; fi; } \
		| tar -czf '$(TARBALL)' --owner=0 --group=0 --transform 's,^,shearwater-$(VERSION)/,S' -T -
	@echo '$(TARBALL)'

# With -g1 a report still has its lines, and the build takes half the time. The transforms keep
# ASan's checks of bounds, but not UBSan's of each pointer, which would take half of the tests' time.
LIGHTER = -O3 -fno-sanitize=null,alignment,pointer-overflow,object-size \
	-fno-sanitize-address-use-after-scope
sanitize:
	@$(MAKE) --no-print-directory test BUILD=$(BUILD)/sanitize SPECTRAL_FLAGS='$(LIGHTER)' \
		OPTIMIZE='-O2 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all'

# The tests replay the same targets on seeded changes of their samples.
fuzz:
	@$(MAKE) --no-print-directory $(BUILD)/fuzz/fuzzer BUILD=$(BUILD)/fuzz CC=clang MPI=no \
		OPTIMIZE='-O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all'
	@tests/fuzz/run $(BUILD)/fuzz $(or $(FUZZ_SECONDS),30) $(PARSERS)
$(BUILD)/fuzzer: $(BUILD)/tests/fuzz/entry.o $(BUILD)/tests/support.a $(BUILD)/libshearwater.a
	@$(COMPILE) -fsanitize=fuzzer $^ $(LIBS) -lcmocka -o $@

lint: check-format check-layers check-cycles check-types check-python $(addprefix tidy/,$(filter %.c,$(ALL_CODE)))
check-format:
	@clang-format --dry-run --Werror $(ALL_CODE)
check-cycles: $(call objects,$(LIBRARY_SOURCES) $(PROGRAM_SOURCES))
	@scripts/cycles $^
check-layers:
	@scripts/layers
check-types:
	@$(CC) $(LANGUAGE) $(WARNINGS) -Werror -fsyntax-only $(LIBRARY_SOURCES) $(PROGRAM_SOURCES)
check-python:
	@$(PYTHON) -m flake8 --max-line-length 100 $(PYTHON_SOURCES) python/tests tests
	@$(WITH_GYMNASIUM) $(PYTHON) -m mypy --no-error-summary --cache-dir $(BUILD)/mypy $(PYTHON_SOURCES)
# The path analyser takes most of the time, and a test has but one path that matters.
tidy/%: FORCE
	@report=$$(clang-tidy --quiet $(if $(filter tests/%,$*),'--checks=-clang-analyzer-*') \
		$* -- $(LANGUAGE) -Iinclude 2>&1) || { echo "$$report"; exit 1; }
format:
	@clang-format -i $(ALL_CODE)

docs: $(BUILD)/tests/io/test_key_reference
	$< --print > docs/reference/keys.md

clean:
	rm -rf $(BUILD)

-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
endif
