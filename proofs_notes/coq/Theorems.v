(** Each statement of Statements.v and OneEpsStatements.v, proved. The Makefile checks each type, and
    that nothing is assumed. *)
From Flowpart Require Import Certificate Trees Fans FlowPaths FlowCost TwoEps UpperBound.
From Flowpart Require Import LowerBound Gap.
From Flowpart.one_eps Require Import Colours LearnCost LearnVoting Repack LearnExists TwoPhases.

Theorem fact_2_1 : Statements.fact_2_1.
Proof. exact static_is_dynamic. Qed.

Theorem lemma_2_2 : Statements.lemma_2_2.
Proof. exact static_can_be_far_worse. Qed.

Theorem lemma_4_1 : Statements.lemma_4_1.
Proof. intros I σ P X. apply certificate_bounds_cost. Qed.

Theorem lemma_4_1_trees : Statements.lemma_4_1_trees.
Proof. intros I σ c trees X Trees Disjoint Loads. now apply (trees_bound_cost σ X c). Qed.

Theorem lemma_4_1_fans : Statements.lemma_4_1_fans.
Proof. intros I σ α D fans X Fans Columns Requests Loads. now apply fans_bound_cost. Qed.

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

Theorem theorem_1_2 : OneEpsStatements.theorem_1_2.
Proof. exact little_room_costs_more. Qed.

Theorem lemma_5_2 : OneEpsStatements.lemma_5_2.
Proof. exact learn_is_cheap. Qed.

Theorem lemma_5_2_competitive : OneEpsStatements.lemma_5_2_competitive.
Proof. exact learn_is_competitive. Qed.

Theorem lemma_5_2_repack : OneEpsStatements.lemma_5_2_repack.
Proof. exact a_repack_is_local. Qed.

Theorem lemma_5_2_exists : OneEpsStatements.lemma_5_2_exists.
Proof. exact learn_has_an_algorithm. Qed.

Theorem lemma_5_1 : OneEpsStatements.lemma_5_1.
Proof. exact both_phases_keep_the_limit. Qed.

Theorem lemma_5_3 : OneEpsStatements.lemma_5_3.
Proof. exact both_phases_are_competitive. Qed.

Theorem lemma_5_3_ratio : OneEpsStatements.lemma_5_3_ratio.
Proof. exact the_ratio_of_both_phases. Qed.

Theorem theorem_1_3 : OneEpsStatements.theorem_1_3.
Proof. exact one_eps_is_competitive. Qed.
