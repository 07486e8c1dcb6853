# Checks every proof, and builds `model` and `referee` from the proved functions.
# It needs Coq 8.16 and OCaml, both of which Debian's package coq installs.
ifeq ($(shell command -v coqc),)
$(error coqc is not installed; on Debian, apt-get install coq)
endif

MAKEFLAGS += --jobs=2 --output-sync
.DELETE_ON_ERROR:
.PHONY: all clean

COQC := coqc -q -noglob -Q . Flowpart
SOURCES := $(wildcard *.v one_eps/*.v)
OCAML := driver/native.ml extracted.mli extracted.ml driver/json.ml driver/protocol.ml

all: assumptions.log model referee

%.vo: %.v
	$(COQC) $<

# The gate. Each statement, by its full name, must be the type of the theorem of that name. One that
# takes an algorithm gets two_eps. No theorem and no example may rest on an assumption.
STATEMENTS := Statements OneEpsStatements
NAME := (fact|lemma|theorem)_[a-z0-9_]+
assumptions.log: Theorems.vo Examples.vo OneEpsExamples.vo Makefile
	mkdir -p build
	{ echo 'From Flowpart Require Theorems Examples OneEpsExamples.'; \
	  for file in $(STATEMENTS); do \
	    sed -nE -e 's/^Definition ($(NAME)) \(A :.*/\1 Flowpart.TwoEps.two_eps/p' \
	            -e 's/^Definition ($(NAME)) .*/\1/p' $$file.v | while read name algorithm; do \
	      echo "Definition $$name : Flowpart.$$file.$$name $$algorithm := Flowpart.Theorems.$$name."; \
	      echo "Print Assumptions $$name."; \
	    done; \
	  done; \
	  for file in Examples OneEpsExamples; do \
	    sed -nE "s/^Example ([a-z0-9_]+).*/Print Assumptions Flowpart.$$file.\1./p" $$file.v; \
	  done; \
	} > build/Gate.v
	$(COQC) build/Gate.v > $@
	@if grep -v '^Closed under the global context$$' $@; then \
	  echo 'a proof rests on an assumption'; exit 1; fi
	@echo "$$(grep -c Closed $@) theorems and examples are proved, with no assumption"

model referee: %: driver/%.ml Extraction.vo $(filter driver/%,$(OCAML))
	mkdir -p build/$@
	cp $(OCAML) $< build/$@
	cd build/$@ && ocamlfind ocamlopt -inline 100 -w -a $(notdir $(OCAML) $<) -o ../../$@

clean:
	rm -rf $(foreach d,. one_eps,$d/*.vo $d/*.vok $d/*.vos $d/.*.aux $d/.*.cache)
	rm -rf .depend extracted.ml* build assumptions.log model referee

.depend: $(SOURCES)
	coqdep -Q . Flowpart $^ > $@

-include .depend
