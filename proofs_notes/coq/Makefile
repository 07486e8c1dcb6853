# Checks every proof, and builds `model`, which speaks the protocol of docs/protocol.md.
# It needs Coq 8.16 and OCaml, both of which Debian's package coq installs.
ifeq ($(shell command -v coqc),)
$(error coqc is not installed; on Debian, apt-get install coq)
endif

MAKEFLAGS += --jobs=2 --output-sync
.DELETE_ON_ERROR:
.PHONY: all clean

COQC := coqc -q -noglob -Q . Flowpart
SOURCES := $(wildcard *.v)
OCAML := driver/native.ml extracted.mli extracted.ml driver/json.ml driver/main.ml

all: assumptions.log model

%.vo: %.v
	$(COQC) $<

# The gate. Each statement, by its full name, must be the type of the theorem of that name. One that
# takes an algorithm gets two_eps. No theorem and no example may rest on an assumption.
STATEMENTS := Statements
NAME := (fact|lemma|theorem)_[a-z0-9_]+
assumptions.log: Theorems.vo Examples.vo Makefile
	mkdir -p build
	{ echo 'From Flowpart Require Theorems Examples.'; \
	  for file in $(STATEMENTS); do \
	    sed -nE -e 's/^Definition ($(NAME)) \(A :.*/\1 Flowpart.TwoEps.two_eps/p' \
	            -e 's/^Definition ($(NAME)) .*/\1/p' $$file.v | while read name algorithm; do \
	      echo "Definition $$name : Flowpart.$$file.$$name $$algorithm := Flowpart.Theorems.$$name."; \
	      echo "Print Assumptions $$name."; \
	    done; \
	  done; \
	  sed -nE 's/^Example ([a-z0-9_]+).*/Print Assumptions Flowpart.Examples.\1./p' Examples.v; \
	} > build/Gate.v
	$(COQC) build/Gate.v > $@
	@if grep -v '^Closed under the global context$$' $@; then \
	  echo 'a proof rests on an assumption'; exit 1; fi
	@echo "$$(grep -c Closed $@) theorems and examples are proved, with no assumption"

model: Extraction.vo $(wildcard driver/*.ml)
	mkdir -p build
	cp $(OCAML) build
	cd build && ocamlfind ocamlopt -inline 100 -w -a $(notdir $(OCAML)) -o ../$@

clean:
	rm -rf *.vo *.vok *.vos .*.aux .*.cache .depend extracted.ml* build assumptions.log model

.depend: $(SOURCES)
	coqdep -Q . Flowpart $^ > $@

-include .depend
