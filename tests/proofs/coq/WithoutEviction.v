(** If a step may end with an overflow, three requests put 7 > 6 processes on server 0. *)
From Flowpart Require Import OneEpsStatements Schedules.

Lemma passed {A} (x : option A) : (if x then true else false) = true -> exists y, x = Some y.
Proof. destruct x; [eauto|easy]. Qed.

Goal ~ lemma_5_2.
Proof.
  intros H. pose (I := {| n := 8; k := 4; servers := 2; home := fun p => p / 4 |}).
  pose (σ := [(0, 4); (1, 5); (2, 6)]). pose (plan t p := if p <? 4 + t then 0 else 1).
  assert (Fits : fits home) by now apply fits_by_computing.
  assert (Formed : well_formed σ) by (intros u v [[= <- <-]|[[= <- <-]|[[= <- <-]|[]]]]; simpl; lia).
  cut ((if learns 1 2 0 σ plan (length σ) then true else false) = true).
  { intros [known Run]%passed.
    pose proof (proj1 (H I 1 2 0 σ plan known (conj (le_n 1) (le_S _ _ (le_n 1))) Fits Formed Run) 2 (le_n 3)) as Served.
    clear Run. specialize (proj2 (proj2 Served) 0). vm_compute. lia. }
  vm_compute. reflexivity.
Qed.
