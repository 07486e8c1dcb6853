(** Distances between placements, and the cost of an online algorithm request by request. *)
From Flowpart Require Export Counting.

Lemma nth_firstn {A} t : forall i (l : list A) x, i < t -> nth i (firstn t l) x = nth i l x.
Proof. induction t; intros [|i] [|y l] x ?; simpl; auto with arith; lia. Qed.

Lemma firstn_snoc {A} t : forall (l : list A) x, t < length l -> firstn (S t) l =
  firstn t l ++ [nth t l x].
Proof.
  induction t as [|t IH]; intros [|y l] x Ht; try easy. simpl in Ht.
  rewrite firstn_cons, (IH l x) by lia. easy.
Qed.

Section Schedules.
Context {I : instance}.

Lemma moved_self X : moved X X = 0.
Proof. apply count_zero. intros. by_cases. Qed.

Lemma moved_triangle X Y Z : moved X Z <= moved X Y + moved Y Z.
Proof. unfold moved. termwise p Hp. by_cases. Qed.

Lemma moved_comm X Y : moved X Y = moved Y X.
Proof. apply count_ext. intros. now rewrite Nat.eqb_sym. Qed.

Lemma moved_ext X Y X' Y' : (forall p, p < n -> X p = X' p) -> (forall p, p < n -> Y p = Y' p) ->
  moved X Y = moved X' Y'.
Proof. intros E E'. apply count_ext. intros. now rewrite E, E'. Qed.

Lemma load_ext X Y s : (forall p, p < n -> X p = Y p) -> load X s = load Y s.
Proof. intros E. apply count_ext. intros. now rewrite E. Qed.

Lemma load_moved X Y s : load Y s <= load X s + moved X Y.
Proof. unfold load, moved. termwise p Hp. by_cases. Qed.

Lemma loads_add_up X : on_servers X -> sum servers (load X) = n.
Proof.
  intros H. transitivity (count n (fun _ => true)); [|unfold count; rewrite sum_const; simpl; lia].
  rewrite (count_by X servers) by auto. apply sum_ext. intros. apply count_ext. intros. by_cases.
Qed.

Lemma load_beyond X s : on_servers X -> servers <= s -> load X s = 0.
Proof. intros H ?. apply count_zero. intros p Hp. apply H in Hp. by_cases. Qed.

Lemma room_for_all : fits home -> n <= servers * k.
Proof.
  intros [On Loads]. rewrite <- (loads_add_up home On), <- sum_const. now apply sum_le.
Qed.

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

Lemma moved_none X Y p : moved X Y = 0 -> p < n -> X p = Y p.
Proof.
  intros Still Hp. pose proof (count_positive n (fun p => negb (X p =? Y p)) p Hp) as H.
  fold (moved X Y) in H. cbv beta in H. revert H. compare_all; intuition lia.
Qed.

Definition remote_in (σ : list request) Y := sum (length σ) (fun t => remote Y (nth t σ (0, 0))).

Lemma remote_in_together σ Y : together Y σ -> remote_in σ Y = 0.
Proof.
  intros Whole. apply sum_zero. intros t Ht%(nth_In σ (0, 0)). destruct (nth t σ _) as [u v].
  apply Whole in Ht. unfold remote. simpl. by_cases.
Qed.

Lemma static_cost_exactly σ Y : σ <> [] -> cost σ (fun _ => Y) = moved home Y + remote_in σ Y.
Proof.
  intros Some. unfold cost, remote_in. rewrite <- sum_add. f_equal. destruct σ as [|? σ]; [easy|].
  cbn [length]. clear. induction (length σ); cbn [sum at_time] in *; rewrite ?moved_self; lia.
Qed.

Lemma static_cost σ Y : cost σ (fun _ => Y) <= moved home Y + remote_in σ Y.
Proof. destruct σ; [apply Nat.le_0_l|now rewrite static_cost_exactly]. Qed.

Lemma split_or_together X R : (exists r, In r R /\ X (fst r) <> X (snd r)) \/ together X R.
Proof.
  induction R as [|[u v] R [(r & ? & ?)|Whole]]; [now right|left; exists r; simpl; auto|].
  destruct (Nat.eq_dec (X u) (X v)); [right|left; exists (u, v); simpl; auto].
  intros ? ? [[= <- <-]|]; auto.
Qed.

(** The adversaries' move: go on from σ, and ask for a split pair of R while there is one. Each such
    request costs at least 1. Give up after N of them, for the algorithm may never gather R. *)
Lemma ask_until_gathered A R N σ : well_formed R -> incl σ R -> length σ <= cost σ (online A σ) ->
  exists τ, incl τ R /\ length τ <= cost τ (online A τ) /\
    cost σ (online A σ) + moved (current A σ) (current A τ) <= cost τ (online A τ) /\
    (N <= length τ \/ together (current A τ) R).
Proof.
  intros Formed Within Paid. induction N as [|N (τ & ? & ? & ? & Enough)].
  { exists σ. rewrite moved_self. repeat split; auto; lia. }
  destruct (split_or_together (current A τ) R) as [([u v] & Wanted & Split)|Whole]; [|eauto 6].
  destruct Enough as [|Whole]; [|now apply Whole in Wanted]. exists (τ ++ [(u, v)]).
  split; [apply incl_app; auto; now intros ? [<-|[]]|].
  rewrite last_length, cost_snoc, current_snoc.
  set (X := current A τ) in *. set (Y := A _). pose proof (moved_triangle (current A σ) X Y).
  enough (1 <= moved X Y + remote Y (u, v)) by lia. destruct (Formed _ _ Wanted).
  destruct (moved X Y) eqn:Still; [|lia]. unfold remote. cbn [fst snd] in *.
  rewrite <- !(moved_none X Y) by easy. by_cases.
Qed.
End Schedules.
