(** Walks in the time-expanded graph. *)
From Flowpart Require Export Counting.

Section Walks.
Context {I : instance}.

Lemma walk_app σ x y y' z w w' : walk σ x y w -> edge σ y y' \/ edge σ y' y -> walk σ y' z w' ->
  walk σ x z (w ++ w').
Proof. induction 1; simpl; eauto using walk_stay, walk_step. Qed.

Lemma walk_rev σ x y w : walk σ x y w -> walk σ y x (rev w).
Proof.
  induction 1; simpl; [constructor|]. eapply walk_app; eauto using walk_stay, walk_step. tauto.
Qed.

Lemma edge_later σ r x y : edge σ x y -> edge (σ ++ [r]) x y.
Proof.
  intros []; constructor; rewrite ?last_length; auto.
  rewrite nth_error_app1; auto. apply nth_error_Some. congruence.
Qed.

Lemma path_later σ r x y w : path σ x y w -> path (σ ++ [r]) x y w.
Proof.
  intros [W ?]. split; auto. clear H.
  induction W as [|x y z w []]; eauto using walk_stay, walk_step, edge_later.
Qed.

Lemma latest_edge σ u v : edge (σ ++ [(u, v)]) (Node u (S (length σ))) (Node v (S (length σ))).
Proof. constructor. now rewrite nth_error_app2, Nat.sub_diag. Qed.

Lemma path_app σ x y y' z w w' : path σ x y w -> edge σ y y' \/ edge σ y' y -> path σ y' z w' ->
  (forall x, In x w -> ~ In x w') -> path σ x z (w ++ w').
Proof.
  intros [W D] ? [W' D'] Apart. split; [eauto using walk_app|]. clear W.
  induction D; simpl; auto. constructor; auto using in_cons.
  rewrite in_app_iff. intros [|]; [easy|]. eapply Apart; eauto using in_eq.
Qed.

Lemma path_snoc σ x y z w : path σ x y w -> edge σ y z \/ edge σ z y -> ~ In z w ->
  path σ x z (w ++ [z]).
Proof.
  intros. eapply path_app; eauto; [repeat constructor; easy|]. now intros ? ? [->|].
Qed.

Lemma path_rev σ x y w : path σ x y w -> path σ y x (rev w).
Proof. intros []. split; auto using walk_rev, NoDup_rev. Qed.

Lemma walk_passes σ a b w x y : walk σ a b w -> passes w x y -> edge σ x y \/ edge σ y x.
Proof.
  induction 1 as [|a a' b w Edge W IH]; intros ([|? l] & r & E); try easy; [now destruct l|..].
  - injection E as -> ->. now inversion W; subst.
  - injection E as -> ->. apply IH. now exists l, r.
Qed.

Lemma passes_in w x y : passes w x y -> In x w /\ In y w.
Proof. intros (l & r & ->). rewrite !in_app_iff. simpl. auto. Qed.

(** FLOW's paths meet at server nodes only, which is more than the paper claims. *)
Definition apart (w w' : list node) := forall p t, In (Node p t) w -> ~ In (Node p t) w'.

Lemma apart_edge_disjoint σ a b w w' : path σ a b w -> apart w w' -> edge_disjoint w w'.
Proof.
  intros [W _] Apart x y Pass. destruct (passes_in _ _ _ Pass).
  destruct (walk_passes _ _ _ _ _ _ W Pass) as [E|E]; destruct E;
    split; intros []%passes_in; unfold apart, not in Apart; eauto.
Qed.
End Walks.
