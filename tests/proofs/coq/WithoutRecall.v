(** Without the recall, process 4 keeps its Q after request 3, and request 4 uses that Q again. *)
From Flowpart Require Import Counting.

Goal ~ lemma_4_5.
Proof.
  intros H. pose (I := {| n := 8; k := 4; servers := 2; home := fun p => p / 4 |}).
  pose proof (started (fun _ => 0)) as Run.
  apply (served _ _ _ _ 0 4), (served _ _ _ _ 4 1), (served _ _ _ _ 4 5), (served _ _ _ _ 4 6)
    in Run; [|simpl; lia..].
  apply (H I _ _ _ _ 0) in Run. vm_compute in Run. discriminate.
Qed.
