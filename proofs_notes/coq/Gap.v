(** Fact 2.1 and Lemma 2.2. The last process of server 0, the hub, talks to m processes of server 1
    and then to m of its own. A dynamic solution swaps it over and back. *)
From Flowpart Require Import Positions.

Theorem static_is_dynamic : fact_2_1.
Proof. intros I σ Y Fits. now exists (fun _ => Y). Qed.

Section Gap.
Context {I : instance} (Two : 2 <= servers) (On : on_servers home).
Context (Full : forall s, s < servers -> load home s = k) (m : nat) (Few : 0 < m /\ 2 * m < k).

Definition partner t := if t <? m then k + t else k - 1 + m - S t.
Definition visits := map (fun t => (process_at (k - 1), process_at (partner t))) (seq 0 (m + m)).
Definition swapped : placement := fun p =>
  if between (k - 1) k p then 1 else if between (2 * k - 1) (2 * k) p then 0 else home p.
Definition over_and_back : schedule := fun t => if t <=? m then swapped else home.

Lemma length_visits : length visits = m + m.
Proof. unfold visits. now rewrite map_length, seq_length. Qed.

Lemma nth_visit t : t < m + m -> nth t visits (0, 0) = (process_at (k - 1), process_at (partner t)).
Proof.
  intros. erewrite nth_indep by now rewrite length_visits. unfold visits.
  now rewrite (map_nth (fun t => (process_at (k - 1), process_at (partner t))) _ 0), seq_nth.
Qed.

Lemma placed_at i : i < 2 * k -> let p := process_at i in
  p < n /\ position p = i /\ home p = if i <? k then 0 else 1.
Proof.
  intros Hi p. destruct (process_at_spec Two On Full i Hi) as [Hp E]. fold p in Hp, E.
  pose proof (home_by_position Two On Full p Hp). by_cases.
Qed.

Lemma partner_near t : partner t < 2 * k.
Proof. unfold partner. by_cases. Qed.

Lemma visits_restricted : well_formed visits /\ learning_restriction visits.
Proof.
  split; [|exists (shifted m); split; [|apply shifted_fits; auto; lia]];
    intros u v (t & [= <- <-] & Ht%in_seq)%in_map_iff; unfold shifted, between;
    destruct (placed_at (k - 1)) as (? & Hub & _), (placed_at _ (partner_near t))
      as (? & Other & _);
    auto; try lia.
  rewrite Hub, Other. unfold partner. by_cases.
Qed.

Lemma swapped_fits : fits swapped.
Proof.
  split; [intros p ?%On; unfold swapped, between; by_cases|]. intros s.
  pose proof (proj2 (home_fits On Full) s).
  enough (load swapped s + Nat.b2n (s =? 0) * count n (between (k - 1) k) +
            Nat.b2n (s =? 1) * count n (between (2 * k - 1) (2 * k)) =
          load home s + Nat.b2n (s =? 1) * count n (between (k - 1) k) +
            Nat.b2n (s =? 0) * count n (between (2 * k - 1) (2 * k))) as E
    by (rewrite !count_between in E by (auto; lia); revert E; by_cases).
  unfold load, swapped, between. termwise p Hp. apply (home_by_position Two On Full) in Hp.
  by_cases.
Qed.

Lemma dynamic_pays_four : cost visits over_and_back <= 4.
Proof.
  assert (Swap : moved home swapped <= 2 /\ moved swapped home <= 2).
  { replace 2 with (count n (between (k - 1) k) + count n (between (2 * k - 1) (2 * k)))
      by (rewrite !count_between; auto; lia).
    split; unfold moved, swapped; termwise p Hp;
      destruct (between (k - 1) k p), (between _ (2 * k) p);
      by_cases. }
  transitivity (2 * count (m + m) (fun t => t =? 0) + 2 * count (m + m) (fun t => t =? m));
    [|rewrite !count_single; lia].
  unfold cost. rewrite length_visits. termwise t Ht.
  replace (remote _ _) with 0.
  { unfold over_and_back. destruct t; cbn [at_time]; compare_all; rewrite ?moved_self; lia. }
  rewrite nth_visit by easy. unfold remote, over_and_back. cbn [fst snd].
  destruct (placed_at (k - 1)) as (_ & Hub & Home), (placed_at _ (partner_near t))
    as (_ & At & Home');
    try lia.
  destruct (Nat.leb_spec (S t) m); unfold swapped, between; rewrite ?Hub, ?At, Home, Home';
    unfold partner; by_cases.
Qed.

(** Wherever the hub is, it is not at the home of m partners. Each of those moves or is remote. *)
Lemma static_pays_m Y : m <= cost visits (fun _ => Y).
Proof.
  rewrite static_cost_exactly by (intros E%(f_equal (@length _)); rewrite length_visits in E;
    simpl in E; lia).
  set (away i := Nat.b2n (negb (home (process_at i) =? Y (process_at i)))).
  assert (Moves : sum (m + m) (fun t => away (partner t)) <= moved home Y).
  { transitivity (sum (m + m) (fun t => count n (fun p => (p =? process_at (partner t)) &&
      negb (home p =? Y p)))).
    - apply sum_le. intros t _. destruct (placed_at _ (partner_near t)) as [Hp _]. unfold count.
      rewrite <- (sum_term _ _ _ Hp). unfold away. by_cases.
    - unfold count, moved. rewrite sum_swap. apply sum_le. intros p Hp.
      destruct (home p =? Y p); [rewrite sum_zero; auto; intros; by_cases|]. cbn [negb Nat.b2n].
      rewrite <- (count_at_most_one (m + m)
        (if position p <? k then k - 2 + m - position p else position p - k)).
      termwise t Ht. destruct (Nat.eqb_spec p (process_at (partner t))) as [->|]; [|simpl; lia].
      destruct (placed_at _ (partner_near t)) as (_ & -> & _). unfold partner. by_cases. }
  rewrite <- Moves. unfold remote_in. rewrite length_visits.
  set (from := if Y (process_at (k - 1)) =? 0 then 0 else m).
  transitivity (count (m + m) (fun t => (from <=? t) && (t <? from + m)));
    [rewrite count_interval; unfold from; by_cases|].
  termwise t Ht. rewrite nth_visit by easy. unfold away, remote, from. cbn [fst snd].
  destruct (placed_at _ (partner_near t)) as (_ & _ & ->). generalize (Y (process_at (partner t))).
  intros y. unfold partner. by_cases.
Qed.
End Gap.

Theorem static_can_be_far_worse : lemma_2_2.
Proof.
  intros I Three Two On Full. set (m := (k - 1) / 2).
  assert (Few : 0 < m /\ 2 * m < k).
  { pose proof (Nat.div_mod_eq (k - 1) 2). pose proof (Nat.mod_upper_bound (k - 1) 2). lia. }
  exists (visits m), (over_and_back m). destruct (visits_restricted Two On Full m Few).
  do 2 (split; [easy|]). split; [|split; [now apply dynamic_pays_four|now apply static_pays_m]].
  intros t. unfold over_and_back. destruct (t <=? m); [now apply (swapped_fits Two On Full m)|].
  now apply home_fits.
Qed.
