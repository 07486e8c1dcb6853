(** Lemma 4.1 for trees. Label each node with its server in a schedule: a connected subgraph with
    m + 1 labels has m edges whose ends differ, and the schedule pays for each. *)
From Flowpart Require Import Certificate.

(** Grow a set of labels along the edges that touch it. Each edge brings at most one. *)
Lemma grow {A} (label : A -> nat) (E : list (A * A)) : forall seed, exists labels,
  incl seed labels /\ length labels <= length seed + length E /\
  forall x y, In (x, y) E -> In (label x) labels <-> In (label y) labels.
Proof.
  remember (length E) as size eqn:Size. revert E Size.
  induction size as [size IH] using lt_wf_ind. intros E -> seed.
  destruct (Exists_dec (fun e => In (label (fst e)) seed \/ In (label (snd e)) seed) E)
    as [Some|No].
  - intros [x y]. simpl.
    destruct (in_dec Nat.eq_dec (label x) seed), (in_dec Nat.eq_dec (label y) seed); tauto.
  - apply Exists_exists in Some as ([x y] & (before & after & ->)%in_split & Touches).
    assert (exists new, In (label x) (new :: seed) /\ In (label y) (new :: seed)) as (new & ? & ?).
    { destruct Touches; [exists (label y)|exists (label x)]; simpl; auto. }
    destruct (IH (length (before ++ after))) with (E := before ++ after) (seed := new :: seed)
      as (labels & Grown & Few & Closed); [rewrite !app_length; simpl; lia|easy|].
    exists labels. split; [intros s ?; apply Grown; now right|].
    split; [rewrite app_length in *; simpl in *; lia|].
    intros x' y' [?|[[= <- <-]|?]]%in_app_or; [apply Closed|split|apply Closed];
      auto using in_or_app.
  - exists seed. split; [easy|]. split; [lia|]. intros x y Edge.
    split; intros; destruct No; apply Exists_exists; exists (x, y); auto.
Qed.

Section Trees.
Context {I : instance} (σ : list request) (X : schedule) (c : nat).
Hypothesis Loads : forall t s, load (X t) s <= c.

Definition split_edges := filter (fun e => negb (server_of X (fst e) =? server_of X (snd e))).

Lemma few_labels E root : exists labels, length labels <= S (length (split_edges E)) /\
  forall x, reaches E root x -> In (server_of X x) labels.
Proof.
  destruct (grow (server_of X) (split_edges E) [server_of X root])
    as (labels & Root & Few & Closed).
  exists labels. split; [easy|]. induction 1 as [|x y _ IH Edge]; [apply Root; now left|].
  destruct (Nat.eq_dec (server_of X x) (server_of X y)) as [<-|]; [easy|].
  destruct Edge; [apply (Closed x y)|apply (Closed y x)]; auto;
    apply filter_In; split; auto; simpl; by_cases.
Qed.

Lemma room_on_servers t labels ends : NoDup ends ->
  (forall p, In p ends -> p < n /\ In (X t p) labels) -> length ends <= length labels * c.
Proof.
  intros Distinct Placed.
  transitivity (length (flat_map (fun s => filter (fun p => X t p =? s) (seq 0 n)) labels)).
  - apply NoDup_incl_length; auto. intros p [? ?]%Placed. apply in_flat_map. exists (X t p).
    rewrite filter_In, in_seq, Nat.eqb_refl. repeat split; auto; lia.
  - clear Placed. induction labels as [|s labels IH]; simpl; [easy|].
    rewrite app_length, length_filter_seq. specialize (Loads t s). unfold load in Loads. lia.
Qed.

Lemma tree_pays E m : worth σ c E m -> m <= length (split_edges E).
Proof.
  intros (_ & root & ends & Distinct & Ends).
  destruct (few_labels E root) as (labels & Few & Labelled).
  destruct Ends as [(Many & Reached)|(Many & t & Reached)].
  - enough (length ends <= length labels) by lia.
    apply NoDup_incl_length; auto. intros s ?. now apply (Labelled (Server s)), Reached.
  - enough (length ends <= length labels * c) by nia.
    apply (room_on_servers t); auto. intros p [? ?]%Reached. split; auto.
    now apply (Labelled (Node p t)).
Qed.

Theorem trees_bound_cost trees : (forall E m, In (E, m) trees -> worth σ c E m) ->
  NoDup (flat_map fst trees) -> list_sum (map snd trees) <= cost σ X.
Proof.
  intros Trees Disjoint. transitivity (length (split_edges (flat_map fst trees))).
  - clear Disjoint. induction trees as [|[E m] trees IH]; simpl; [easy|].
    unfold split_edges. rewrite filter_app, app_length.
    apply Nat.add_le_mono; [apply tree_pays|apply IH]; auto using in_eq, in_cons.
  - rewrite <- paid_is_the_cost. apply NoDup_incl_length; [now apply NoDup_filter|].
    intros [x y] [([E m] & Tree%Trees & Edge)%in_flat_map Split]%filter_In.
    apply split_edge_is_paid; [now apply Tree|]. revert Split. simpl. by_cases.
Qed.
End Trees.
