(** Without the vote, process 0 draws five others to its server, which overflows. The optimum moves
    only process 0, which is not more than εk/4 = 1. *)
From Flowpart Require Import OneEpsStatements Schedules.

Lemma ended {A} (x : option (A * bool)) : option_map snd x = Some false -> exists y, x = Some (y, false).
Proof. destruct x as [[y voting]|]; intros [=]. subst. eauto. Qed.

Goal ~ lemma_5_2_competitive.
Proof.
  intros H. pose (I := {| n := 13; k := 8; servers := 2; home := fun p => p / 8 |}).
  pose (σ := map (fun p => (0, p)) (seq 8 5)). pose (Y p := if p =? 0 then 1 else p / 8).
  pose (plan t p := if (t =? 5) && (p =? 1) then 1 else if p <? 8 + t then 0 else 1).
  assert (Fits : fits home) by now apply fits_by_computing.
  assert (Formed : well_formed σ) by (intros u v (p & [= <- <-] & ?%in_seq)%in_map_iff; simpl; lia).
  assert (Whole : together Y σ) by now intros u v [[= <- <-]|[[= <- <-]|[[= <- <-]|[[= <- <-]|[[= <- <-]|[]]]]]].
  cut (option_map snd (learns 1 2 0 σ plan (length σ)) = Some false).
  { intros [name Run]%ended.
    exact (Nat.lt_irrefl 8 (H I 1 2 0 σ plan name false Y (conj (le_n 1) (le_S _ _ (le_n 1))) Fits Formed Run Whole)). }
  vm_compute. reflexivity.
Qed.
