(** Without rebalancing, four requests put 7 > 6.75 processes on server 1. *)
From Flowpart Require Import Schedules TwoEps.

Goal ~ theorem_1_4 two_eps.
Proof.
  intros H. pose (I := {| n := 9; k := 3; servers := 3; home := fun p => p / 3 |}).
  pose (packing p := nth p [0; 0; 2; 1; 2; 0; 1; 1; 2] 0).
  destruct (H I 1 4 [(5, 1); (3, 6); (3, 7); (0, 5)]) as (_ & Loads & _); try lia.
  - now apply fits_by_computing.
  - intros u v [[= <- <-]|[[= <- <-]|[[= <- <-]|[[= <- <-]|[]]]]]; simpl; lia.
  - exists packing. split; [|now apply fits_by_computing].
    now intros u v [[= <- <-]|[[= <- <-]|[[= <- <-]|[[= <- <-]|[]]]]].
  - specialize (proj2 (Loads 4) 1). vm_compute. lia.
Qed.
