# `make` builds the SystemC model for this host. `make firmware` rebuilds the ARM program, which comes ready to run.
PROGRAM = firmware.elf
SOURCES = library.c firmware.c

CXXFLAGS ?= -O1 -Wall -Wextra
SYSTEMC_FLAGS ?= -std=c++17 -lsystemc

# `tandemsim init` copies the headers and the runtime into this folder. In Tandemsim's repository they are elsewhere.
HEADERS = $(firstword $(wildcard tandemsim.h) ../../packages/prototype/include/tandemsim.h) \
  $(firstword $(wildcard tandemsim_link.h) ../../packages/link/include/tandemsim_link.h)

model: model.cpp bridge.hpp filter.hpp chip.h $(HEADERS) Makefile
	$(CXX) $(CXXFLAGS) $(addprefix -I,$(sort $(dir $(HEADERS)))) $< $(SYSTEMC_FLAGS) -o $@

.PHONY: firmware
firmware: $(PROGRAM)

include $(firstword $(wildcard runtime.mk) ../runtime/runtime.mk)
