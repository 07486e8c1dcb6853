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

# Asks for the assumptions of every statement and every example, and accepts only the answer "none".
assumptions.log: Theorems.vo Examples.vo
	mkdir -p build
	{ echo 'From Flowpart Require Theorems Examples.'; \
	  sed -nE 's/^Definition ((lemma|theorem)_[a-z0-9_]+).*/Theorems.\1./p' Statements.v; \
	  sed -nE 's/^Example ([a-z0-9_]+).*/Examples.\1./p' Examples.v; \
	} | sed '2,$$s/^/Print Assumptions /' > build/Assumptions.v
	$(COQC) build/Assumptions.v > $@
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
