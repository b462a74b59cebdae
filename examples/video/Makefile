PROGRAM = video.elf
SOURCES = library.c parallel.c dct.c slice.c player.c clips.S

# `tandemsim init` copies the runtime into this folder. In Tandemsim's repository it is next door.
include $(firstword $(wildcard runtime.mk) ../runtime/runtime.mk)

# The streams end up inside the ELF file, so make removes them once it is linked.
STREAMS = 64x48.stream 320x240.stream
.INTERMEDIATE: $(STREAMS)
$(PROGRAM): $(STREAMS)

%.stream: encode.mjs scene.mjs
	node encode.mjs $* $@
