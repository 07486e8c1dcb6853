(** Lemma 4.1. Label each node with its server in a schedule: the cost is the number of edges whose
    ends differ, and a path between two servers has such an edge. *)
From Flowpart Require Export Counting.

Section Certificate.
Context {I : instance} (σ : list request) (X : schedule).

Definition server_of x := match x with Server s => s | Node p t => X t p end.

Lemma server_of_node_at p t : server_of (node_at p t) = at_time X t p.
Proof. now destruct t. Qed.

Definition paid_at t :=
  let migrates p := negb (at_time X t p =? X (S t) p) in
  let (u, v) := nth t σ (0, 0) in
  map (fun p => (node_at p t, Node p (S t))) (filter migrates (seq 0 n)) ++
  if X (S t) u =? X (S t) v then [] else [(Node u (S t), Node v (S t))].
Definition paid := flat_map paid_at (seq 0 (length σ)).

Lemma length_filter_seq P m : length (filter P (seq 0 m)) = count m P.
Proof.
  induction m; [easy|]. rewrite seq_S, filter_app, app_length, IHm.
  unfold count. simpl. now destruct (P m).
Qed.

Lemma paid_is_the_cost : length paid = cost σ X.
Proof.
  unfold paid, cost. induction (length σ) as [|t IH]; [easy|].
  rewrite seq_S, flat_map_app, app_length, IH. simpl. f_equal. rewrite app_nil_r.
  unfold paid_at, remote. destruct (nth t σ _) as [u v].
  rewrite app_length, map_length, length_filter_seq. simpl. now destruct (_ =? _).
Qed.

Lemma split_edge_is_paid x y : edge σ x y -> server_of x <> server_of y -> In (x, y) paid.
Proof.
  intros [p t Hp Ht|u v t Ht] Split; apply in_flat_map; exists t; rewrite in_seq; unfold paid_at.
  - split; [lia|]. destruct (nth t σ _). apply in_or_app. left. apply in_map_iff. exists p.
    rewrite filter_In, in_seq. rewrite server_of_node_at in Split. simpl in Split.
    repeat split; by_cases.
  - assert (t < length σ) by (apply nth_error_Some; congruence). split; [lia|].
    erewrite nth_error_nth by apply Ht. apply in_or_app. right. simpl in Split. by_cases. now left.
Qed.

Definition uses w (e : node * node) := passes w (fst e) (snd e) \/ passes w (snd e) (fst e).

Lemma walk_pays x y w : walk σ x y w -> server_of x <> server_of y -> exists e, In e paid /\
  uses w e.
Proof.
  induction 1 as [|x y z w Edge Walk IH]; [easy|]. intros Split.
  destruct (Nat.eq_dec (server_of x) (server_of y)) as [Same|].
  - destruct IH as (e & Paid & Uses); [congruence|]. exists e. split; auto.
    destruct Uses as [(l & r & ->)|(l & r & ->)]; [left|right]; now exists (x :: l), r.
  - assert (passes (x :: w) x y) by (exists []; destruct Walk; simpl; eauto).
    destruct Edge; [exists (x, y)|exists (y, x)]; unfold uses; auto using split_edge_is_paid.
Qed.

Lemma each_path_has_its_own_edge P : certificate σ P -> exists E,
  length E = length P /\ NoDup E /\ forall e, In e E -> In e paid /\ exists w, In w P /\ uses w e.
Proof.
  intros [Paths Disjoint]. induction Disjoint as [|w P Others _ IH].
  - exists []. repeat split; easy || constructor.
  - destruct IH as (E & Length & Distinct & Used); [auto using in_cons|].
    destruct (Paths w) as (s & s' & Differ & Walk & _); [now left|].
    destruct (walk_pays _ _ _ Walk Differ) as (e & Paid & Uses).
    exists (e :: E). split; [simpl; lia|]. split.
    + constructor; auto. intros Twice. destruct (Used _ Twice) as (_ & w' & Other & Uses').
      rewrite Forall_forall in Others. specialize (Others _ Other).
      destruct Uses as [U|U]; apply Others in U; unfold uses in Uses'; tauto.
    + intros e' [<-|Old]; [eauto using in_eq|].
      destruct (Used _ Old) as (? & ? & ? & ?). eauto using in_cons.
Qed.

Theorem certificate_bounds_cost P : certificate σ P -> length P <= cost σ X.
Proof.
  intros H. destruct (each_path_has_its_own_edge P H) as (E & <- & Distinct & Used).
  rewrite <- paid_is_the_cost. apply NoDup_incl_length; auto. intros e He. now apply Used.
Qed.
End Certificate.
