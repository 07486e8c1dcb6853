(** Lemma 4.1 for fans. The cut links of one fan have shares of at least N − c in all, and each cut
    link contains an edge that the schedule pays for. *)
From Flowpart Require Import Certificate.

Section Fans.
Context {I : instance} (σ : list request) (X : schedule).
Hypothesis Loads : forall t s, load (X t) s <= k.

Definition label (x : nat * nat) := at_time X (snd x) (fst x).
Definition is_cut x y := negb (label x =? label y).
Definition shares N c (use : nat * nat -> nat * nat -> bool) (L : list (_ * _ * nat)) :=
  list_sum (map (fun '(x, y, m) => Nat.b2n (use x y) * share N c m) L).
Definition marks_on s F := length (filter (fun x => label x =? s) (marks F)).

Lemma marks_on_link s upper lower :
  marks_on s (Link upper lower) = marks_on s upper + marks_on s lower.
Proof. unfold marks_on. simpl. now rewrite filter_app, app_length. Qed.

Lemma marks_on_few s F : marks_on s F <= length (marks F).
Proof. unfold marks_on. induction (marks F); simpl; [|destruct (_ =? _)]; simpl; lia. Qed.

(** Either the cut links below a node suffice already, or they make up for all marks below it that
    are not on its server. *)
Lemma below_a_node N c F : (forall s, marks_on s F <= c) ->
  let paid := shares N c is_cut (links_of F) in
  N - c <= paid \/ length (marks F) <= paid + marks_on (label (root_of F)) F.
Proof.
  induction F as [x []|upper Upper lower Lower]; intros Room.
  - right. unfold marks_on. simpl. now rewrite Nat.eqb_refl.
  - right. simpl. lia.
  - setoid_rewrite marks_on_link in Room.
    specialize (Upper ltac:(intros s; specialize (Room s); lia)).
    specialize (Lower ltac:(intros s; specialize (Room s); lia)).
    specialize (Room (label (root_of lower))).
    pose proof (marks_on_few (label (root_of lower)) lower).
    rewrite marks_on_link. unfold shares in *. simpl in *.
    rewrite map_app, list_sum_app, app_length. unfold is_cut at 1 4.
    destruct (Nat.eqb_spec (label (root_of upper)) (label (root_of lower))) as [Same|]; simpl.
    + rewrite Same in *. lia.
    + unfold share at 1 4. lia.
Qed.

Lemma few_share_a_value {A} (name : A -> nat) (P : A -> bool) (L : list A) allowed :
  NoDup (map name L) -> (forall x, In x L -> P x = true -> In (name x) allowed) ->
  length (filter P L) <= length allowed.
Proof.
  intros Distinct Allowed. rewrite <- (map_length name). apply NoDup_incl_length.
  - clear Allowed. induction L as [|x L IH]; simpl; [constructor|]. inversion_clear Distinct.
    destruct (P x); simpl; auto. constructor; auto.
    intros (y & Same & [Inside _]%filter_In)%in_map_iff. rewrite <- Same in *. auto using in_map.
  - intros ? (x & <- & [? ?]%filter_In)%in_map_iff. auto.
Qed.

Lemma marks_have_little_room c F s : is_fan σ c F -> marks_on s F <= c.
Proof.
  intros (_ & [|τ] & Marks & -> & Distinct).
  - apply (few_share_a_value _ _ _ [s] Distinct). intros [p t] [_ ->]%Marks Here%Nat.eqb_eq.
    now left.
  - etransitivity; [|apply (Loads (S τ) s)]. unfold load. rewrite <- length_filter_seq.
    apply (few_share_a_value _ _ _ _ Distinct). intros [p t] [? ->]%Marks Here.
    apply filter_In. split; [apply in_seq; simpl; lia|easy].
Qed.

Lemma fan_pays c F : is_fan σ c F ->
  length (marks F) - c <= shares (length (marks F)) c is_cut (links_of F).
Proof.
  intros Fan. pose proof (fun s => marks_have_little_room c F s Fan) as Room.
  pose proof (below_a_node (length (marks F)) c F Room). specialize (Room (label (root_of F))).
  simpl in *. lia.
Qed.

(** Adds up an amount for each edge that the schedule pays for. *)
Definition migrates p i := Nat.b2n (negb (at_time X i p =? X (S i) p)).
Definition over_paid_edges (amount : (nat * nat -> nat * nat -> bool) -> nat) :=
  sum (length σ) (fun i => sum n (fun p => migrates p i * amount (along p i)) +
    remote (X (S i)) (nth i σ (0, 0)) * amount (across i)).

Lemma over_paid_edges_linear a f g h : (forall use, h use = a * f use + g use) ->
  over_paid_edges h = a * over_paid_edges f + over_paid_edges g.
Proof.
  intros Sum. unfold over_paid_edges. rewrite sum_scale, sum_add. apply sum_ext. intros i _.
  rewrite (sum_ext n _ (fun p => a * (migrates p i * f (along p i)) + migrates p i * g (along p i)))
    by (intros; rewrite Sum; lia).
  rewrite <- sum_add, <- sum_scale, Sum. lia.
Qed.

Lemma some_migration p s t : s <= t -> at_time X s p <> at_time X t p ->
  exists i, s <= i < t /\ migrates p i = 1.
Proof.
  induction 1 as [|t Early IH]; [easy|]. intros Differ.
  destruct (Nat.eq_dec (at_time X s p) (at_time X t p)) as [Same|Moved].
  - exists t. split; [lia|]. unfold migrates. simpl in Differ. by_cases.
  - destruct (IH Moved) as (i & ? & ?). exists i. split; [lia|easy].
Qed.

Lemma cut_link_is_paid x y : is_link σ (x, y) ->
  Nat.b2n (is_cut x y) <= over_paid_edges (fun use => Nat.b2n (use x y)).
Proof.
  destruct x as [p s], y as [q t]. intros (Hp & _ & Hs & Ht & Kind). unfold is_cut, label. simpl.
  destruct (Nat.eqb_spec (at_time X s p) (at_time X t q)) as [|Differ]; [simpl; lia|].
  destruct Kind as [<-|[-> Kind]].
  - assert (exists i, min s t <= i < max s t /\ migrates p i = 1) as (i & Between & Migrates).
    { destruct (le_ge_dec s t) as [Order|Order]; eapply (some_migration p) in Order as (i & ? & ?);
        auto; exists i; split; auto; lia. }
    etransitivity; [|apply (sum_term _ _ i); lia]. etransitivity; [|apply Nat.le_add_r].
    etransitivity; [|apply (sum_term _ _ p Hp)]. cbv beta. rewrite Migrates. unfold along. by_cases.
  - destruct t as [|i]; [easy|]. etransitivity; [|apply (sum_term _ _ i); lia].
    etransitivity; [|apply Nat.le_add_l]. simpl in Differ. unfold remote, across.
    destruct Kind as [Request|Request]; rewrite (nth_error_nth _ _ _ Request); cbn [fst snd];
      by_cases.
Qed.

Lemma cut_shares_are_paid N c L : (forall x y m, In (x, y, m) L -> is_link σ (x, y)) ->
  shares N c is_cut L <= over_paid_edges (fun use => shares N c use L).
Proof.
  induction L as [|[[x y] m] L IH]; intros Links; [apply Nat.le_0_l|].
  rewrite (over_paid_edges_linear (share N c m) (fun use => Nat.b2n (use x y))
    (fun use => shares N c use L)) by (intros; unfold shares; simpl; lia).
  specialize (IH ltac:(eauto using in_cons)).
  pose proof (cut_link_is_paid x y (Links _ _ _ (in_eq _ _))). unfold shares in *. simpl. nia.
Qed.

Theorem fans_bound_cost α D fans : (forall w c F, In (w, c, F) fans -> is_fan σ c F) ->
  (forall p i, edge_load fans (along p i) <= α * D) -> (forall i, edge_load fans (across i) <= D) ->
  list_sum (map (fun '(w, c, F) => w * (length (marks F) - c)) fans) <= D * cost_at α σ X.
Proof.
  intros Fans Columns Requests. transitivity (over_paid_edges (edge_load fans)).
  - clear Columns Requests. induction fans as [|[[w c] F] fans IH]; [apply Nat.le_0_l|].
    rewrite (over_paid_edges_linear w (fun use => shares (length (marks F)) c use (links_of F))
      (edge_load fans)) by easy.
    pose proof (Fans _ _ _ (in_eq _ _)) as Fan. simpl.
    apply Nat.add_le_mono; [apply Nat.mul_le_mono_l|eauto using in_cons].
    etransitivity; [now apply fan_pays|apply cut_shares_are_paid, Fan].
  - unfold cost_at. rewrite sum_scale. apply sum_le. intros i _.
    rewrite Nat.mul_add_distr_l. apply Nat.add_le_mono; [|specialize (Requests i); nia].
    unfold moved, count. rewrite Nat.mul_assoc, sum_scale. apply sum_le. intros p _.
    specialize (Columns p i). fold (migrates p i). nia.
Qed.
End Fans.
