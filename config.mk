# Build settings. Edit them here, override them in config.local.mk (which git ignores), or give
# them on the command line: make MPI=no. A change rebuilds everything.

# Where make install puts bin/, lib/, include/ and share/. Changing it rebuilds nothing.
PREFIX ?= /usr/local
LIBDIR = $(PREFIX)/lib

ifeq ($(origin CC),default)
CC = gcc
endif
OPTIMIZE = -O3 -g -fno-math-errno -ffp-contract=fast

# native: this machine's instruction set. portable: a program that runs on any processor of the
# same architecture, for clusters with mixed nodes.
TARGET = native

# The matrix products of the wall-normal transforms: builtin or blas. The built-in kernel is the
# faster on AVX2 and AVX-512; a BLAS picks its kernel at run time, which suits a portable build.
PRODUCT = $(if $(filter native,$(TARGET)),builtin,blas)

# yes, no, or auto: yes when an MPI library is found. That is the one of MPI_PACKAGE, a name for
# pkg-config such as ompi-c or mpich; or of the compiler wrapper MPICC; or without either, that of
# mpicc, or else of pkg-config. Start the program with the same library's mpirun.
MPI = auto
MPI_PACKAGE =
MPICC ?=

# Any BLAS with the CBLAS interface, and LAPACKE.
LAPACK_LIBS = -llapacke -lopenblas

# L-BFGS-B 3.0 (TOMS 778). Any build that exports setulb_ will do. For an f2c translation:
#   LBFGSB_LIBS = /path/to/liblbfgsb.a -lf2c
# (f2c does not know the call epsilon(one) in lbfgsb.f: put 2.220446049250313d-16 there first).
# If its f2c.h makes an integer a long, set LBFGSB_INTEGER = long and translate its blas.f too.
# For the shared library, and so for make install, a static one must be compiled with -fPIC.
LBFGSB_LIBS = -llbfgsb
LBFGSB_INTEGER = int

-include config.local.mk
