(** Distances between placements, and the cost of an online algorithm request by request. *)
From Flowpart Require Export Counting.

Section Schedules.
Context {I : instance}.

Lemma moved_self X : moved X X = 0.
Proof. apply count_zero. intros. by_cases. Qed.

Lemma moved_triangle X Y Z : moved X Z <= moved X Y + moved Y Z.
Proof. unfold moved. termwise p Hp. by_cases. Qed.

Lemma loads_add_up X : on_servers X -> sum servers (load X) = n.
Proof.
  intros H. transitivity (count n (fun _ => true)); [|unfold count; rewrite sum_const; simpl; lia].
  rewrite (count_by X servers) by auto. apply sum_ext. intros. apply count_ext. intros. by_cases.
Qed.

Lemma load_beyond X s : on_servers X -> servers <= s -> load X s = 0.
Proof. intros H ?. apply count_zero. intros p Hp. apply H in Hp. by_cases. Qed.

Lemma fits_by_computing X : forallb (fun p => X p <? servers) (seq 0 n) = true ->
  forallb (fun s => load X s <=? k) (seq 0 servers) = true -> fits X.
Proof.
  rewrite !forallb_forall. intros All Loads.
  assert (On : on_servers X) by (intros p ?; apply Nat.ltb_lt, All, in_seq; lia).
  split; auto. intros s. destruct (le_lt_dec servers s); [rewrite load_beyond; auto; lia|].
  apply Nat.leb_le, Loads, in_seq. lia.
Qed.

Definition current (A : algorithm) σ := match σ with [] => home | _ => A σ end.

Lemma current_snoc A σ r : current A (σ ++ [r]) = A (σ ++ [r]).
Proof. now destruct σ. Qed.

Lemma cost_snoc A σ r (σ' := σ ++ [r]) :
  cost σ' (online A σ') = cost σ (online A σ) + moved (current A σ) (A σ') + remote (A σ') r.
Proof.
  assert (Earlier : forall t, t <= length σ -> online A σ' t = online A σ t).
  { intros. unfold online, σ'. rewrite firstn_app. replace (t - _) with 0 by lia.
    now rewrite app_nil_r. }
  assert (Length : length σ' = S (length σ)) by apply last_length.
  unfold cost. rewrite Length. cbn [sum]. rewrite Nat.add_assoc. f_equal; [f_equal|].
  - apply sum_ext. intros t ?. unfold σ' at 4. rewrite app_nth1, Earlier by lia.
    destruct t; cbn [at_time]; now rewrite ?(Earlier (S t)) by lia.
  - f_equal; [|unfold online; now rewrite <- Length, firstn_all].
    unfold at_time. rewrite Earlier by lia. unfold online. rewrite firstn_all. now destruct σ.
  - unfold online. rewrite <- Length, firstn_all. unfold σ' at 2. now rewrite nth_middle.
Qed.

Lemma moved_within_cost A σ : moved home (current A σ) <= cost σ (online A σ).
Proof.
  induction σ as [|r σ IH] using rev_ind; [simpl; rewrite moved_self; lia|].
  rewrite cost_snoc, current_snoc.
  pose proof (moved_triangle home (current A σ) (A (σ ++ [r]))). lia.
Qed.
End Schedules.
