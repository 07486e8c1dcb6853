(** What the lower bounds share. Line the processes of full servers up, server by server. The chain
    is the 2h of them around the border of servers 0 and 1. A static solution can shift that border
    to a link of the chain that was seldom asked for. *)
From Flowpart Require Export Schedules Loops.

Section Positions.
Context {I : instance} (Two : 2 <= servers) (On : on_servers home).
Context (Full : forall s, s < servers -> load home s = k).

Lemma home_fits : fits home.
Proof.
  clear Two. split; auto. intros s.
  destruct (le_lt_dec servers s); [rewrite load_beyond|rewrite Full]; auto; lia.
Qed.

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
  pose proof (proj2 home_fits s).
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
Definition chain := map link (seq (k - h) (2 * h - 1)).
Definition in_chain i := k - h <= i /\ S i < k + h.

Lemma chain_links r : In r chain <-> exists i, link i = r /\ in_chain i.
Proof.
  unfold chain, in_chain. rewrite in_map_iff. setoid_rewrite in_seq.
  split; intros (i & ? & ?); exists i; split; auto; lia.
Qed.

Lemma chain_ends u v : In (u, v) chain ->
  (u < n /\ between (k - h) (k + h) u = true) /\ (v < n /\ between (k - h) (k + h) v = true).
Proof.
  intros (i & [= <- <-] & [])%chain_links. unfold between.
  destruct (process_at_spec i) as [? ->]; [lia|].
  destruct (process_at_spec (S i)) as [? ->]; by_cases.
Qed.

Lemma shifted_splits w i : w <= k - h -> in_chain i ->
  remote (shifted w) (link i) <= Nat.b2n (S i =? w + k).
Proof.
  intros ? []. unfold remote, link, shifted, between. cbn [fst snd].
  destruct (process_at_spec i) as [_ ->]; [lia|].
  destruct (process_at_spec (S i)) as [_ ->]; [lia|].
  by_cases.
Qed.

Lemma one_shift_cuts_a_link s r : s <= k - h -> In r chain ->
  sum (S s) (fun w => remote (shifted w) r) <= 1.
Proof.
  intros ? (i & <- & ?)%chain_links. rewrite <- (count_at_most_one (S s) (S i - k)).
  termwise w Hw. rewrite shifted_splits by (auto; lia). by_cases.
Qed.

Lemma chain_gathered X : together X chain ->
  forall p, p < n -> between (k - h) (k + h) p = true -> X p = X (process_at (k - h)).
Proof.
  intros Whole p Hp Inside.
  assert (Range : k - h <= position p < k + h) by (revert Inside; unfold between; by_cases).
  assert (Along : forall d, d < 2 * h -> X (process_at (k - h + d)) = X (process_at (k - h))).
  { induction d; intros; [now rewrite Nat.add_0_r|]. rewrite <- IHd, Nat.add_succ_r by lia.
    symmetry. apply Whole, chain_links. exists (k - h + d). unfold in_chain. split; [easy|lia]. }
  rewrite <- (Along (position p - (k - h))) by lia.
  replace (k - h + _) with (position p) by lia. rewrite process_at_position; auto; lia.
Qed.

(** If each request is remote in at most one of s + 1 shifts, one of those is cheap. *)
Lemma cheap_cut σ s : s <= k -> (forall r, In r σ -> sum (S s) (fun w => remote (shifted w) r) <=
  1) ->
  exists w x, w <= s /\ S s * x <= length σ /\ cost σ (fun _ => shifted w) <= 2 * s + x.
Proof.
  intros Hs Seldom. destruct (sum_average (S s) (fun w => remote_in σ (shifted w)))
    as (w & Hw & Average); [lia|].
  exists w, (remote_in σ (shifted w)). split; [lia|]. split.
  - rewrite Average. unfold remote_in. rewrite sum_swap, (sum_le _ _ (fun _ => 1)), sum_const;
      [lia|].
    intros t Ht. now apply Seldom, nth_In.
  - rewrite static_cost, shifted_moves; lia.
Qed.
End Positions.
