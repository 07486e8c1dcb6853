(** What holds of every state of `two-eps`, even halfway through a step, and what the pieces of such
    a state add up to. *)
From Flowpart Require Export Potential FlowCost Schedules.

Class legal (I : instance) : Prop := { home_fits : fits home; some_process : 0 < n }.

Section Pieces.
Context {I : instance} {Legal : legal I}.

Lemma some_server : 0 < servers.
Proof. destruct home_fits as [H _]. specialize (H 0 some_process). lia. Qed.

Lemma some_capacity : 0 < k.
Proof.
  destruct home_fits as [_ H]. eapply Nat.lt_le_trans; [|apply (H (home 0))].
  apply (count_positive _ _ 0 some_process), Nat.eqb_refl.
Qed.

Definition pairs_in fl c := free_in fl c / 2.
Definition guests_in fl c := free_in fl c - special_in fl c.

Record tidy fl : Prop := {
  tidy_rooted : rooted fl;
  tidy_labels : forall p, p < n -> procedure_of fl p < n;
  tidy_size : forall c, size_in fl c <= k;
  tidy_free : forall c, free_in fl c = 2 * pairs_in fl c }.

Record sound s : Prop := {
  sound_flow : tidy (flow_of s);
  sound_seats : forall p, p < n -> seat_of s p = seated (piece_of s (component s p) (key s p));
  sound_servers : on_servers (server s);
  sound_pieces : forall c j, balanced j (piece_of s c j);
  sound_large : forall c, large s c = true -> 0 < size_in (flow_of s) c ->
    h < pairs_in (flow_of s) c }.

(** The stop test has nothing to do in component c. *)
Definition settled s c := large s c = false -> pairs_in (flow_of s) c <= h.

Definition potential_of s c := sum (S servers) (fun j => φ j (piece_of s c j)).
Definition budget_of s c := let fl := flow_of s in
  if large s c then large_budget (pairs_in fl c) (size_in fl c)
  else running_budget (pairs_in fl c) (guests_in fl c).

(** Going from s to s' raises the budgets by at least [cost] plus the rise of the potential. *)
Definition covers cost s s' :=
  cost + sum n (potential_of s') + sum n (budget_of s) <=
    sum n (potential_of s) + sum n (budget_of s').
Definition pays s s' := covers (moved (server s) (server s')) s s'.

Lemma pays_refl s : pays s s.
Proof. unfold pays, covers. now rewrite moved_self. Qed.

Lemma pays_trans s s' s'' : pays s s' -> pays s' s'' -> pays s s''.
Proof.
  unfold pays, covers. pose proof (moved_triangle (server s) (server s') (server s'')). lia.
Qed.

Lemma links_count s c j :
  links (piece_of s c j) = count n (fun p => member s c j p && linked (flow_of s) p).
Proof. apply tally_count. Qed.

Lemma guests_count s c j :
  guests (piece_of s c j) = count n (fun p => member s c j p && negb (linked (flow_of s) p)).
Proof. apply tally_count. Qed.

Lemma size_count s c j : size (piece_of s c j) = count n (member s c j).
Proof.
  unfold size. rewrite links_count, guests_count. termwise p Hp.
  now destruct (member _ _ _ _), (linked _ _).
Qed.

Lemma member_spec s c j p : member s c j p = true <-> component s p = c /\ key s p = j.
Proof. unfold member. now rewrite andb_true_iff, !Nat.eqb_eq. Qed.

Lemma own_piece s p : p < n -> size (piece_of s (component s p) (key s p)) <> 0.
Proof.
  intros Hp. rewrite size_count. now apply Nat.neq_0_lt_0, (count_positive _ _ p Hp), member_spec.
Qed.

Lemma seated_spec s c j : size (piece_of s c j) = 0 /\ seated (piece_of s c j) = At 0 \/
  exists p, p < n /\ component s p = c /\ key s p = j /\ seated (piece_of s c j) = seat_of s p.
Proof.
  rewrite size_count. cbn [seated piece_of]. pose proof (some_spec n (member s c j)) as H.
  destruct (some _ _) as [p|]; [right|auto using count_zero].
  exists p. rewrite member_spec in H. tauto.
Qed.

Lemma server_place s p : server s p = place (key s p) (seat_of s p).
Proof. reflexivity. Qed.

Lemma piece_on_a_server s c j : sound s -> place j (seated (piece_of s c j)) < servers.
Proof.
  intros Sound. destruct (seated_spec s c j) as [[_ ->]|(p & ? & _ & <- & ->)];
    [apply some_server|].
  now apply (sound_servers s Sound).
Qed.

Lemma same_cluster_same_server s p q : sound s -> p < n -> q < n -> same_cluster s p q = true ->
  server s q = server s p.
Proof.
  intros Sound Hp Hq [C K]%member_spec. now rewrite !server_place, !(sound_seats s Sound), C, K.
Qed.

Lemma colour_is_a_server fl p r : rooted fl -> p < n -> route_of fl p = Some r ->
  home (origin r) < servers.
Proof. intros R Hp E. apply home_fits. now destruct (R p r Hp E). Qed.

Lemma key_bound fl is_large p : rooted fl -> p < n -> key_in fl is_large p < S servers.
Proof.
  intros R Hp. unfold key_in, uncoloured. destruct is_large, (route_of fl p) eqn:E; try lia.
  apply colour_is_a_server in E; auto.
Qed.

Lemma large_iff_stopped s p (c := component s p) (F := free_in (flow_of s) c) :
  sound s -> settled s c -> p < n -> large s c = (k <=? F * F).
Proof.
  intros Sound Settled Hp. unfold F. rewrite (tidy_free _ (sound_flow s Sound)).
  pose proof (h_spec (pairs_in (flow_of s) c) some_capacity). destruct (large s c) eqn:L.
  - apply (sound_large s Sound) in L; [by_cases|apply (count_positive _ _ p Hp), Nat.eqb_refl].
  - apply Settled in L. by_cases.
Qed.

Lemma count_by_piece s c P : rooted (flow_of s) ->
  count n (fun p => (component s p =? c) && P p) =
  sum (S servers) (fun j => count n (fun p => member s c j p && P p)).
Proof.
  intros R. rewrite (count_by (key s) (S servers)) by (intros; now apply key_bound).
  apply sum_ext. intros. apply count_ext. intros. unfold member. by_cases.
Qed.

Lemma guests_add_up s c : rooted (flow_of s) ->
  sum (S servers) (fun j => guests (piece_of s c j)) = free_in (flow_of s) c.
Proof.
  intros R. unfold free_in. rewrite (count_by_piece s c) by easy.
  apply sum_ext. intros. apply guests_count.
Qed.

Lemma special_has_no_links s c : rooted (flow_of s) -> large s c = false ->
  links (piece_of s c uncoloured) = 0.
Proof.
  intros R L. rewrite links_count. apply count_zero. intros p Hp.
  destruct (member _ _ _ p) eqn:M; auto. apply member_spec in M as [C K].
  unfold key, key_in, linked, uncoloured in *. rewrite C, L in K.
  destruct (route_of _ p) eqn:E; auto. apply colour_is_a_server in E; auto. lia.
Qed.

Lemma large_is_one_piece s c j : large s c = true ->
  size (piece_of s c j) = if j =? uncoloured then size_in (flow_of s) c else 0.
Proof.
  intros L. rewrite size_count. compare_all; [apply count_ext|apply count_zero]; intros p _;
    unfold member, key; fold (component s p); destruct (Nat.eqb_spec (component s p) c) as [->|];
    rewrite ?L; simpl; by_cases.
Qed.

Lemma empty_piece j x : size x = 0 -> φ j x = 0 /\ balanced j x.
Proof. unfold size, φ, balanced. destruct (seated x); compare_all; lia. Qed.

(** Lemma 6.1: a coloured cluster holds at most 2k processes. *)
Lemma coloured_cluster_within_2k s j : sound s -> j < servers ->
  count n (fun p => (server s p =? j) && negb (movable s j p)) <= 2 * k.
Proof.
  intros Sound Hj. destruct (sound_flow s Sound) as [R Labels _ _].
  apply Nat.le_trans with (2 * load home j); [|destruct home_fits as [_ H]; specialize (H j); lia].
  unfold load. rewrite (count_by (component s) n),
    (count_by (component s) n n (fun p => home p =? j)) by easy.
  rewrite sum_scale. apply sum_le. intros c _.
  pose proof (sound_pieces s Sound c j) as Balanced. unfold balanced, uncoloured in Balanced.
  assert (links (piece_of s c j) <= count n (fun p => (component s p =? c) && (home p =? j))).
  { rewrite links_count. termwise p Hp.
    destruct (linked _ p) eqn:L; [|rewrite andb_false_r; simpl; lia].
    unfold member, key, key_in, uncoloured. rewrite (linked_route _ p R Hp L).
    destruct (large _ _); simpl; by_cases. }
  assert (count n (fun p => (component s p =? c) && ((server s p =? j) && negb (movable s j p))) <=
          match seated (piece_of s c j) with Home => size (piece_of s c j) | _ => 0 end).
  { destruct (seated (piece_of s c j)) eqn:E;
      [rewrite size_count|rewrite <- (sum_zero n (fun _ => 0)) by easy];
      termwise p Hp; pose proof (sound_seats s Sound p Hp); unfold member, movable, server;
      destruct (seat_of s p); by_cases. }
  unfold size in *. destruct (seated _); lia.
Qed.
End Pieces.
