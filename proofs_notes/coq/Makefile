# Checks every proof.
MAKEFLAGS += --jobs=2 --output-sync
SOURCES := $(wildcard *.v)

all: $(SOURCES:.v=.vo)

%.vo: %.v
	coqc -q -noglob -Q . Flowpart $<

.depend: $(SOURCES)
	coqdep -Q . Flowpart $^ > $@

-include .depend
