(** Theorem 1.1. Line the processes up server by server, and take the 2h around the border of
    servers 0 and 1 as a chain. The adversary asks for a split link of it while there is one. A
    static solution shifts the border to a link that was seldom asked for. *)
From Flowpart Require Import Schedules Loops.

Section LowerBound.
Context {I : instance} (Two : 2 <= servers) (On : on_servers home).
Context (Full : forall s, s < servers -> load home s = k).

Definition rank p := count p (fun q => home q =? home p).
Definition position p := home p * k + rank p.

Lemma count_by_rank s R m :
  count m (fun p => (home p =? s) && R (rank p)) = count (count m (fun p => home p =? s)) R.
Proof.
  induction m; [easy|]. unfold count in *. cbn [sum]. rewrite IHm.
  destruct (Nat.eqb_spec (home m) s) as [<-|]; simpl; now rewrite ?Nat.add_1_r, ?Nat.add_0_r.
Qed.

Lemma count_by_position R : count n (fun p => R (position p)) = count (servers * k) R.
Proof.
  rewrite (count_by home servers) by easy.
  rewrite (sum_ext _ _ (fun s => count k (fun i => R (s * k + i)))).
  - clear. induction servers as [|s IH]; [easy|]. cbn [sum]. rewrite IH, Nat.mul_succ_l. clear.
    generalize (s * k). intros m. unfold count.
    induction k as [|i]; rewrite ?Nat.add_succ_r, ?Nat.add_0_r; simpl; lia.
  - intros s Hs. rewrite <- (Full s Hs) at 1. unfold load. rewrite <- count_by_rank.
    apply count_ext. intros. unfold position. compare_all; now subst.
Qed.

Lemma rank_bound p : p < n -> rank p < k.
Proof.
  intros Hp. rewrite <- (Full (home p)) by auto. unfold rank, load, count.
  clear - Hp. induction Hp; cbn [sum]; by_cases.
Qed.

Lemma home_by_position p : p < n ->
  home p = 0 /\ position p < k \/ home p = 1 /\ k <= position p < 2 * k \/ 2 <= home p /\
    2 * k <= position p.
Proof. intros ?%rank_bound. unfold position. destruct (home p) as [|[|]]; lia. Qed.

Definition between from to p := (from <=? position p) && (position p <? to).

Lemma count_between from to : to <= 2 * k -> count n (between from to) = to - from.
Proof.
  intros. unfold between. rewrite (count_by_position (fun i => (from <=? i) && (i <? to))),
    count_interval.
  assert (2 * k <= servers * k) by now rewrite Two. lia.
Qed.

Definition process_at i := match some n (between i (S i)) with Some p => p | None => 0 end.

Lemma process_at_spec i : i < 2 * k -> process_at i < n /\ position (process_at i) = i.
Proof.
  intros Hi. unfold process_at. pose proof (some_spec n (between i (S i))) as H.
  destruct (some _ _).
  - revert H. unfold between. by_cases.
  - apply count_zero in H. rewrite count_between in H; lia.
Qed.

Lemma process_at_position p : p < n -> position p < 2 * k -> process_at (position p) = p.
Proof.
  intros Hp Near. destruct (process_at_spec _ Near) as [Hq E]. set (q := process_at _) in *.
  clearbody q.
  destruct (Nat.eq_dec q p) as [|Differ]; auto.
  enough (count n (fun i => i =? p) + count n (fun i => i =? q) <=
      count n (between (position p) (S (position p))))
    as H by (rewrite !count_single, count_between in H; lia).
  unfold between. termwise i Hi. compare_all; subst; lia.
Qed.

(** Server 0 takes the k positions from w on, and server 1 the rest of the first 2k. *)
Definition shifted w : placement := fun p =>
  if between w (w + k) p then 0 else if position p <? 2 * k then 1 else home p.

Lemma shifted_fits w : w <= k -> fits (shifted w).
Proof.
  intros. split; [intros p ?%On; unfold shifted, between; by_cases|]. intros s.
  assert (load home s <= k) by (destruct (le_lt_dec servers s); [rewrite load_beyond|rewrite Full];
      auto; lia).
  enough (load (shifted w) s <= match s with
          | 0 => count n (between w (w + k)) | 1 =>
              count n (between 0 w) + count n (between (w + k) (2 * k))
          | _ => load home s end) as H' by (rewrite !count_between in H' by lia; destruct s
            as [|[|]]; lia).
  destruct s as [|[|]]; unfold load, shifted, between; termwise p Hp; apply home_by_position in Hp;
    by_cases.
Qed.

Lemma shifted_moves w : w <= k -> moved home (shifted w) <= 2 * w.
Proof.
  intros. enough (moved home (shifted w) <= count n (between 0 w) + count n (between k (k + w)))
    as H'
    by (rewrite !count_between in H'; lia).
  unfold moved, shifted, between. termwise p Hp. apply home_by_position in Hp. by_cases.
Qed.

Context (h : nat) (Half : 2 * h <= k).

Definition link i : request := (process_at i, process_at (S i)).
Definition in_chain i := k - h <= i /\ S i < k + h.

Lemma shifted_splits w i : w <= k - h -> in_chain i ->
  remote (shifted w) (link i) <= Nat.b2n (S i =? w + k).
Proof.
  intros ? []. unfold remote, link, shifted, between. cbn [fst snd].
  destruct (process_at_spec i) as [_ ->]; [lia|].
  destruct (process_at_spec (S i)) as [_ ->]; [lia|].
  by_cases.
Qed.

Lemma split_or_gathered X : (exists i, in_chain i /\ remote X (link i) = 1) \/ h <= moved home X.
Proof.
  pose proof (some_spec (k + h - 1) (fun i => (k - h <=? i) && (remote X (link i) =? 1))) as Split.
  destruct (some _ _) as [i|]; [left; exists i; revert Split; unfold in_chain; by_cases|right].
  set (s := X (process_at (k - h))).
  assert (Gathered : forall d, d < 2 * h -> X (process_at (k - h + d)) = s).
  { induction d; intros; [now rewrite Nat.add_0_r|]. rewrite <- IHd, Nat.add_succ_r by lia.
    specialize (Split (k - h + d) ltac:(lia)). revert Split. unfold remote, link. cbn [fst snd].
    destruct (Nat.eqb_spec (X (process_at (k - h + d))) (X (process_at (S (k - h + d)))));
      by_cases. }
  enough (count n (if s =? 0 then between k (k + h) else between (k - h) k) <= moved home X) as H
    by (destruct (s =? 0); rewrite count_between in H; lia).
  unfold moved. termwise p Hp. pose proof (home_by_position p Hp).
  assert (k - h <= position p < k + h -> X p = s).
  { intros. rewrite <- (Gathered (position p - (k - h))) by lia.
    replace (k - h + _) with (position p) by lia. rewrite process_at_position; auto; lia. }
  destruct (Nat.eqb_spec s 0); unfold between; by_cases.
Qed.

(** Each request costs the algorithm at least 1. The adversary stops after m of them at the
    latest. *)
Lemma adversary A m : exists L, Forall in_chain L /\ let σ := map link L in
  length L <= cost σ (online A σ) /\ (m <= length L \/ h <= cost σ (online A σ)).
Proof.
  induction m as [|m (L & Chain & Each & Enough)]; [exists []; simpl; auto|].
  destruct (split_or_gathered (current A (map link L))) as [(i & ? & Split)|Gathered].
  2: { exists L. rewrite moved_within_cost in Gathered. auto. }
  exists (L ++ [i]). split; [apply Forall_app; auto|]. rewrite map_app, last_length. cbn [map].
  cbv zeta. rewrite cost_snoc.
  set (X := current A _) in *. set (Y := A _).
  enough (1 <= moved X Y + remote Y (link i)) by lia.
  destruct H, (process_at_spec i) as [Hu _], (process_at_spec (S i)) as [Hv _]; try lia.
  pose proof (fun p Hp => count_positive n (fun p => negb (X p =? Y p)) p Hp) as Moves.
  fold (moved X Y) in Moves.
  generalize (Moves _ Hu) (Moves _ Hv) Split. unfold remote, link. cbn [fst snd].
  compare_all; intuition lia.
Qed.

Lemma cheap_cut L s : Forall in_chain L -> s <= k - h ->
  exists w x, w <= s /\ S s * x <= length L /\ cost (map link L) (fun _ => shifted w) <= 2 * s + x.
Proof.
  intros Chain Hs. set (asked w := count (length L) (fun t => S (nth t L 0) =? w + k)).
  destruct (sum_average (S s) asked) as (w & Hw & Average); [lia|]. exists w, (asked w).
  split; [lia|]. split.
  - rewrite Average. unfold asked, count.
    rewrite sum_swap, (sum_le _ _ (fun _ => 1)), sum_const; [lia|].
    intros t _. rewrite <- (count_at_most_one (S s) (S (nth t L 0) - k)). termwise i Hi. by_cases.
  - unfold cost. rewrite <- sum_add, map_length. apply Nat.add_le_mono.
    + transitivity (2 * w); [|lia]. rewrite <- shifted_moves by lia.
      generalize (length L). intros T.
      induction T as [|[|]]; cbn [sum at_time] in *; rewrite ?moved_self; lia.
    + apply sum_le. intros t Ht.
      rewrite (nth_indep _ _ (link 0)), map_nth by now rewrite map_length.
      apply shifted_splits; [lia|]. now apply Forall_nth.
Qed.

Lemma chain_is_restricted L : Forall in_chain L -> well_formed (map link L) /\
  learning_restriction (map link L).
Proof.
  rewrite Forall_forall. intros Chain.
  split; [|exists (shifted (k - h)); split; [|apply shifted_fits; lia]];
    intros u v (i & [= <- <-] & Hi%Chain)%in_map_iff.
  - destruct Hi. split; apply process_at_spec; lia.
  - generalize (shifted_splits (k - h) i (le_n _) Hi). destruct Hi. unfold remote, link.
    cbn [fst snd]. by_cases.
Qed.
End LowerBound.

(** Any cut-off will do, as the algorithm has paid at least h and at least 1 for each request. *)
Lemma root_of_the_ratio h paid s x static : h <= paid -> S s * x <= paid -> static <= 2 * s + x ->
  2 * (s * s) <= h <= 2 * (S s * S s) -> h * static ^ 2 <= 8 * paid ^ 2.
Proof.
  intros Half Each Static [Low High]. rewrite !Nat.pow_2_r, Static.
  assert (h * (2 * (s * s)) <= paid * paid) by now rewrite Low, Half.
  assert (h * (x * x) <= 2 * (paid * paid)) by (rewrite High, <- Each; lia).
  assert (Square : (2 * s + x) * (2 * s + x) <= 8 * (s * s) + 2 * (x * x)).
  { clear. destruct (Nat.le_ge_cases x (2 * s))
      as [(d & E & _)%Nat.le_exists_sub|(d & -> & _)%Nat.le_exists_sub]; nia. }
  rewrite Square. lia.
Qed.

Theorem every_algorithm_pays_root_k : theorem_1_1.
Proof.
  intros I A _ Two On Full. set (h := k / 2).
  assert (Half : 2 * h <= k) by now apply Nat.mul_div_le.
  destruct (adversary Two On Full h Half A h) as (L & Chain & Each & Enough).
  set (s := Nat.sqrt (h / 2)).
  assert (Root : 2 * (s * s) <= h <= 2 * (S s * S s)).
  { pose proof (Nat.sqrt_spec' (h / 2)) as H. fold s in H.
    pose proof (Nat.div_mod_eq h 2). pose proof (Nat.mod_upper_bound h 2). lia. }
  assert (s <= h) by (clear - Root; nia).
  destruct (cheap_cut Two On Full h Half L s) as (w & x & ? & ? & ?); [easy|lia|].
  destruct (chain_is_restricted Two On Full h Half L Chain). exists (map link L), (shifted w).
  do 2 (split; [easy|]). split; [apply shifted_fits; auto; lia|]. cbv zeta in *. split; [lia|].
  apply (root_of_the_ratio _ _ s x); lia.
Qed.
