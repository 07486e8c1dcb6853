(** Each statement of Statements.v, proved. The Makefile checks each type, and that nothing is assumed. *)
From Flowpart Require Import Certificate Trees FlowPaths FlowCost TwoEps UpperBound LowerBound.

Theorem lemma_4_1 : Statements.lemma_4_1.
Proof. intros I σ P X. apply certificate_bounds_cost. Qed.

Theorem lemma_4_1_trees : Statements.lemma_4_1_trees.
Proof. intros I σ c trees X Trees Disjoint Loads. now apply (trees_bound_cost σ X c). Qed.

Theorem lemma_4_3 : Statements.lemma_4_3.
Proof. exact invariant_holds. Qed.

Theorem lemma_4_4 : Statements.lemma_4_4.
Proof. intros I label σ s changes Run. exact (good_paths _ _ (runs_good _ _ _ _ Run)). Qed.

Theorem lemma_4_5 : Statements.lemma_4_5.
Proof. intros I label σ s changes c Run. apply (runs_within_bounds _ _ _ _ Run). Qed.

Theorem lemma_4_6 : Statements.lemma_4_6.
Proof. exact cost_within_both_squares. Qed.

Theorem lemma_6_16 : Statements.lemma_6_16 two_eps.
Proof. exact cost_against_its_paths. Qed.

Theorem theorem_1_4 : Statements.theorem_1_4 two_eps.
Proof. exact two_eps_is_competitive. Qed.

Theorem theorem_1_1 : Statements.theorem_1_1.
Proof. exact every_algorithm_pays_root_k. Qed.
