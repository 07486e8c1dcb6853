(** Each operation of the clustering keeps the state sound, and is paid for by the budgets. *)
From Flowpart Require Export Update.

Section Clustering.
Context {I : instance} {Legal : legal I}.

Record progress c s s' : Prop := {
  stays_sound : sound s';
  is_paid : pays s s';
  others_settled : forall e, e <> c -> settled s e -> settled s' e }.

Lemma no_progress c s : sound s -> progress c s s.
Proof. split; auto using pays_refl. Qed.

Lemma progress_trans c s s' s'' : progress c s s' -> progress c s' s'' -> progress c s s''.
Proof. intros [] []. split; eauto using pays_trans. Qed.

Lemma budget_per_path s c : sound s -> budget_of s c <= (15 * h + 23) * pairs_in (flow_of s) c.
Proof.
  intros Sound. pose proof (tidy_size _ (sound_flow s Sound) c).
  unfold budget_of, large_budget, running_budget. destruct (large s c); lia.
Qed.

Lemma gathering s fl c d target (s' := gather (with_flow s fl) c target) :
  sound s -> tidy fl -> confined s fl c d -> c < n -> d < n -> target < servers ->
    h < pairs_in fl c ->
  both c d (moved_in s s') + both c d (budget_of s) <=
    large_budget (pairs_in fl c) (size_in fl c) ->
  progress c s s'.
Proof.
  intros Sound Tidy Confined Hc Hd ? ? Enough.
  assert (Large : large s' c = true) by apply large_now.
  assert (Empty : forall j, j <> uncoloured -> size (piece_of s' c j) = 0)
    by (intros; rewrite large_is_one_piece; by_cases).
  split; [eapply update_sound|eapply update_pays|eapply update_settled]; eauto.
  - intros j ?%Empty. left. unfold size, s', gather in *. cbn [links with_seat]. lia.
  - change (reseat _ _ _ _) with s'. unfold budget_of at 2. rewrite Large.
    replace (potential_of s' c) with 0; [change (flow_of s') with fl; lia|].
    symmetry. apply sum_zero. intros j _. destruct (Nat.eq_dec j uncoloured); [unfold φ; by_cases|].
    now apply empty_piece, Empty.
Qed.

Lemma stop_test_progress s c : sound s -> c < n ->
  progress c s (stop_test s c) /\ settled (stop_test s c) c.
Proof.
  intros Sound Hc. pose proof some_capacity as K. unfold stop_test.
  rewrite tally_count. change (count n _) with (free_in (flow_of s) c).
  rewrite (tidy_free _ (sound_flow s Sound)).
  pose proof (h_spec (pairs_in (flow_of s) c) K) as Threshold.
  destruct (large s c) eqn:L; cbn [negb andb]; [split; [now apply no_progress|congruence]|].
  compare_all; [|split; [now apply no_progress|intros _; lia]].
  split; [|unfold settled; cbn; unfold table; by_cases].
  pose proof (stopped_can_pay (pairs_in (flow_of s) c) K).
  apply (gathering s (flow_of s) c c); auto using sound_flow, same_flow_confined; try lia.
  - now apply (least_spec _ _ 0), some_server.
  - unfold both, budget_of, running_budget, large_budget. rewrite Nat.eqb_refl, L, moved_in_size.
    lia.
Qed.

Lemma stop_test_flow s c : flow_of (stop_test s c) = flow_of s.
Proof. unfold stop_test. now destruct (_ && _). Qed.

Lemma stop_test_together s c u v : same_cluster s u v = true ->
  same_cluster (stop_test s c) u v = true.
Proof.
  unfold stop_test. destruct (_ && _); [|easy]. intros [C K]%member_spec. apply member_spec.
  unfold key, component in *. cbn. unfold table. rewrite C in *. by_cases.
Qed.

Section Merging.
Context (s : state) (u v : nat) (Sound : sound s) (Hu : u < n) (Hv : v < n).
Let c := component s u.
Let d := component s v.
Let fl := merge u v (flow_of s).
Context (Apart : c <> d) (Tidy : tidy fl).

Lemma merge_confined : confined s fl c d.
Proof. intros p _. unfold fl, c, d, component. rewrite merge_procedure, merge_route. by_cases. Qed.

Lemma merged_counts :
  size_in fl c = size_in (flow_of s) c + size_in (flow_of s) d /\
  pairs_in fl c = pairs_in (flow_of s) c + pairs_in (flow_of s) d /\
  guests_in fl c = guests_in (flow_of s) c + guests_in (flow_of s) d.
Proof.
  pose proof (tidy_free _ Tidy c) as Free. revert Free.
  pose proof (tidy_free _ (sound_flow s Sound) c). pose proof (tidy_free _ (sound_flow s Sound) d).
  pose proof (special_is_free (flow_of s) c). pose proof (special_is_free (flow_of s) d).
  unfold guests_in, fl. rewrite merge_size, merge_free, merge_special by exact Apart.
  fold (component s u) (component s v) c d. rewrite Nat.eqb_refl. lia.
Qed.

Lemma labels : c < n /\ d < n.
Proof. split; now apply (tidy_labels _ (sound_flow s Sound)). Qed.

Lemma merge_into_large w : w = u \/ w = v -> large s (component s w) = true ->
  progress c s (gather (with_flow s fl) c (server s w)).
Proof.
  intros W L. assert (Hw : w < n) by lia. destruct labels, merged_counts as (Size & Pairs & _).
  assert (Stopped : h < pairs_in (flow_of s) (component s w)).
  { apply (sound_large s Sound _ L), (count_positive _ _ w Hw), Nat.eqb_refl. }
  pose proof (stopped_can_pay _ some_capacity Stopped).
  set (s' := gather _ _ _).
  assert (Stays : moved_in s s' (component s w) = 0).
  { apply count_zero. intros p Hp.
    destruct (Nat.eqb_spec (component s p) (component s w)) as [C|]; auto.
    rewrite (same_cluster_same_server s w p), (server_place s'); auto.
    - destruct (reseated s fl c true (fun _ => At (server s w)) p) as [_ E];
        [|unfold s', gather; rewrite E; simpl; by_cases].
      apply (joins s fl c d merge_confined p Hp). destruct W; subst w; auto.
    - apply member_spec. unfold key. now rewrite C, L. }
  assert (Budget : budget_of s (component s w) = large_budget (pairs_in (flow_of s) (component s w))
            (size_in (flow_of s) (component s w))) by (unfold budget_of; now rewrite L).
  apply (gathering s fl c d); auto using merge_confined;
    [now apply Sound|destruct W; subst w; fold c d in Stopped; lia|].
  fold s'. unfold both. destruct (Nat.eqb_spec d c); [congruence|].
  pose proof (budget_per_path s c Sound). pose proof (moved_in_size s s' c).
  pose proof (budget_per_path s d Sound). pose proof (moved_in_size s s' d).
  rewrite Size, Pairs. unfold large_budget in *. destruct W; subst w; unfold c, d in *; lia.
Qed.

Lemma merge_of_procedures : large s c = false -> large s d = false -> settled s c -> settled s d ->
  progress c s (reseat (with_flow s fl) c false
    (fun j => examine j (merged (piece_of s c j) (piece_of s d j)))).
Proof.
  intros Lc Ld Sc Sd. set (seats j := examine j _). set (s' := reseat _ _ _ _).
  pose proof merge_confined as Confined. destruct labels, merged_counts as (_ & Pairs & Guests).
  pose proof (sound_flow s Sound) as [Rooted _ _ Free].
  assert (Key : forall p, p < n -> component s p = c \/ component s p = d -> key s' p = key s p).
  { intros p Hp In. destruct (reseated s fl c false seats p) as [E _]; [eapply joins; eauto|].
    fold s' in E. rewrite E. unfold key, key_in, fl. rewrite merge_route.
    now destruct In as [-> | ->]; rewrite ?Lc, ?Ld. }
  assert (Piece : forall j, with_seat (piece_of s' c j) (seats j) =
                            examined j (merged (piece_of s c j) (piece_of s d j))).
  { intros j. unfold examined, with_seat. f_equal; cbn [merged links guests];
      rewrite ?links_count, ?guests_count; termwise p Hp; specialize (Key p Hp); unfold member;
      change (component s' p) with (procedure_of fl p); change (flow_of s') with fl; unfold fl;
      rewrite merge_linked, merge_procedure;
        fold (component s p) (component s u) (component s v) c d;
      destruct (linked _ p); by_cases. }
  split; [eapply update_sound|eapply update_pays|eapply update_settled]; eauto; fold s'; try easy.
  - intros j Hj. apply examine_place; auto. cbn [merged seated]. unfold larger.
    destruct (_ <? _); now apply piece_on_a_server.
  - intros j. rewrite Piece. apply examined_is_balanced.
  - assert (Moves : forall e, e = c \/ e = d ->
              moved_in s s' e <= sum (S servers) (fun j => travel j (piece_of s e j) (seats j))).
    { intros e He. unfold s'. rewrite (moved_in_travel s fl c d false seats Confined e Sound He),
        count_zero; auto.
      intros p Hp. fold s'. specialize (Key p Hp). by_cases. }
    set (paid j := min (guests (piece_of s c j)) (guests (piece_of s d j))).
    assert (Paid : forall e, e = c \/ e = d -> sum (S servers) paid <= 2 * pairs_in (flow_of s) e).
    { intros e He. rewrite <- Free, <- guests_add_up by easy. apply sum_le. unfold paid. intros.
      destruct He; subst e; lia. }
    assert (moved_in s s' c + moved_in s s' d + potential_of s' c <=
            potential_of s c + potential_of s d + 8 * sum (S servers) paid).
    { rewrite !Moves by auto. unfold s'. rewrite new_potential. fold s'. unfold potential_of.
      termwise j Hj. rewrite Piece. apply merge_of_pieces; try apply Sound.
      intros ->. now rewrite !special_has_no_links. }
    pose proof (Paid c). pose proof (Paid d). pose proof (Free c). pose proof (Free d).
    pose proof (budget_of_a_merge _ (guests_in (flow_of s) c) _ (guests_in (flow_of s) d) (Sc Lc)
                  ltac:(unfold guests_in; lia) (Sd Ld) ltac:(unfold guests_in; lia)).
    unfold both, budget_of. unfold s' at 4. rewrite large_now, Lc, Ld. change (flow_of s') with fl.
    rewrite Pairs, Guests. by_cases.
Qed.

Lemma merge_progress : settled s c -> settled s d -> progress c s (merge_components u v s).
Proof.
  intros. unfold merge_components. rewrite reflow_with_flow. fold c d fl.
  destruct (large s c) eqn:?, (large s d) eqn:?; [destruct (_ <? _)|..];
    auto using merge_into_large, merge_of_procedures.
Qed.
End Merging.

Lemma merge_components_flow u v s : flow_of (merge_components u v s) = merge u v (flow_of s).
Proof.
  unfold merge_components. rewrite reflow_with_flow. now destruct (large s _), (large s _).
Qed.

Lemma forward_flow t u v s : flow_of (forward t u v s) = serve t u v (flow_of s).
Proof. unfold forward. now rewrite reflow_with_flow. Qed.

Section Forwarding.
Context (s : state) (t u v : nat) (fl : flow) (Sound : sound s) (Hu : u < n) (Hv : v < n).
Let c := component s u.
Let x j := changed (server s u) (piece_of s c j) (piece_of (with_flow s fl) c j).
Let s' := reseat (with_flow s fl) c false (fun j => examine j (x j)).
Context (Event : event t u v (flow_of s) fl) (Tidy : tidy fl) (Settled : settled s c).
Context (Same : component s v = c) (Split : same_cluster s u v = false).

Lemma running : large s c = false.
Proof.
  destruct (large s c) eqn:L; auto. rewrite <- Split. symmetry. apply member_spec.
  unfold key. fold c. now rewrite Same, L.
Qed.

Lemma same_procedures : procedure_of fl = procedure_of (flow_of s).
Proof. now destruct Event. Qed.

Lemma forward_confined : confined s fl c c.
Proof.
  intros p _. rewrite same_procedures. unfold component. compare_all; auto. split; auto.
  eapply event_elsewhere; eauto. apply Sound.
Qed.

Lemma running_member s0 j p : large s0 c = false ->
  member s0 c j p = (component s0 p =? c) && (key_in (flow_of s0) false p =? j).
Proof.
  intros L. unfold member, key. destruct (Nat.eqb_spec (component s0 p) c) as [->|]; now rewrite ?L.
Qed.

Lemma forwarded_piece j : with_seat (piece_of s' c j) (examine j (x j)) = examined j (x j).
Proof.
  unfold examined, with_seat.
  f_equal; cbn [x changed links guests]; rewrite ?links_count, ?guests_count;
    apply count_ext; intros; rewrite !running_member; auto using running; apply large_now.
Qed.

(** What is left to show for each kind of event: that the budget covers an [extra] for each
    piece. *)
Lemma forward_pays extra :
  (forall j, travel j (piece_of s c j) (examine j (x j)) + φ j (examined j (x j)) <=
      φ j (piece_of s c j) + extra j) ->
  recoloured_in (flow_of s) fl c + sum (S servers) extra +
    running_budget (pairs_in (flow_of s) c) (guests_in (flow_of s) c) <=
      running_budget (pairs_in fl c) (guests_in fl c) ->
  pays s s'.
Proof.
  intros Pieces Budget. assert (c < n) by now apply (tidy_labels _ (sound_flow s Sound)).
  apply (update_pays s fl c c); auto using forward_confined. unfold both, budget_of.
  rewrite Nat.eqb_refl, large_now, running, new_potential. cbn [flow_of reseat with_flow].
  rewrite (moved_in_travel s fl c c _ _ forward_confined c Sound) by auto. fold s'.
  assert (count n (fun p => (component s p =? c) && negb (key s p =? key s' p)) <=
      recoloured_in (flow_of s) fl c).
  { unfold recoloured_in. termwise p Hp. fold (component s p).
    destruct (Nat.eqb_spec (component s p) c) as [C|]; auto.
    unfold key. unfold component at 2. cbn [flow_of s' reseat with_flow]. rewrite same_procedures.
    fold (component s p). unfold s'. rewrite C, large_now, running.
    unfold key_in, recoloured, same_colour, colour.
    destruct (route_of (flow_of s) p), (route_of fl p); simpl; by_cases. }
  enough (sum (S servers) (fun j => travel j (piece_of s c j) (examine j (x j))) +
          sum (S servers) (fun j => φ j (with_seat (piece_of s' c j) (examine j (x j)))) <=
          potential_of s c + sum (S servers) extra) by lia.
  unfold potential_of. termwise j Hj. rewrite forwarded_piece. apply Pieces.
Qed.

Lemma pull_pays guest r : guest < n -> component s guest = c -> route_of (flow_of s) guest = None ->
  home (origin r) < servers -> fl = pull t guest r (flow_of s) -> pays s s'.
Proof.
  intros Hg C Guest Colour E. apply (forward_pays (fun j => 9 * Nat.b2n (j =? home (origin r)))).
  - intros j. apply pull_into_piece; [apply Sound|]. intros Hj.
    rewrite <- (sum_single n guest (Nat.b2n _) Hg), !links_count, !guests_count.
    split; termwise p Hp; rewrite !running_member by apply running;
      unfold component, key_in, linked in *;
      cbn [flow_of with_flow]; rewrite E; simpl;
        (destruct (Nat.eqb_spec p guest) as [->|]; [rewrite Guest|lia]);
      simpl; by_cases.
  - rewrite <- sum_scale. fold (count (S servers) (fun j => j =? home (origin r))).
    rewrite count_single by lia.
    destruct (pull_counts t guest r (flow_of s) c Hg Guest) as (Free & Special & Recoloured).
    rewrite <- E in *. fold (component s guest) in *. rewrite C, Nat.eqb_refl in *.
    cbn [Nat.b2n] in *.
    pose proof (special_is_free (flow_of s) c). pose proof (tidy_free _ (sound_flow s Sound) c).
    replace (pairs_in fl c) with (pairs_in (flow_of s) c) by (unfold pairs_in; now rewrite Free).
    replace (guests_in fl c) with (S (guests_in (flow_of s) c)) by (unfold guests_in; lia).
    rewrite <- budget_of_a_pull; [lia|apply Settled, running|unfold guests_in; lia].
Qed.

Lemma collision_pays r r' : route_of (flow_of s) u = Some r -> route_of (flow_of s) v = Some r' ->
  home (origin r) <> home (origin r') -> fl = collide t r r' (flow_of s) -> pays s s'.
Proof.
  intros U V Differ E. pose proof (sound_flow s Sound) as [Rooted _ _ Even].
  destruct (collide_counts t r r' (flow_of s) u v) as (Inst & Free & Special & Recoloured); auto.
  rewrite <- E in *. fold (component s u) c in Inst, Free, Special, Recoloured.
  apply (forward_pays (fun _ => 0)).
  - intros j. rewrite Nat.add_0_r. apply recall_from_piece; [apply Sound|]. intros Hj.
    rewrite guests_count. apply count_zero. intros p Hp. rewrite running_member by apply running.
    unfold component, key_in, linked. cbn [flow_of with_flow].
    destruct (route_of fl p) as [r0|] eqn:R; [|by_cases].
    rewrite same_procedures. rewrite E in R. apply collide_route in R as [Old Stays].
    compare_all; auto.
    destruct Stays as [L _]; [congruence|]. unfold linked in L. now rewrite Old in L; rewrite L.
  - rewrite sum_const. pose proof (Even c). pose proof (tidy_free _ Tidy c).
    replace (pairs_in fl c) with (S (pairs_in (flow_of s) c)) by lia.
    replace (guests_in fl c) with 0 by (unfold guests_in; lia).
    rewrite <- (budget_of_a_collision _ (guests_in (flow_of s) c)); [|apply Settled, running|];
      unfold guests_in; lia.
Qed.

Lemma not_idle : same_colour (flow_of s) u (flow_of s) v = false.
Proof.
  generalize Split. unfold same_cluster, key. fold c.
  rewrite running_member, running, Same by apply running.
  unfold same_colour, colour, key_in. destruct (route_of _ u), (route_of _ v); simpl; by_cases.
Qed.

Lemma forward_progress : progress c s s'.
Proof.
  pose proof forward_confined. pose proof not_idle.
  pose proof (sound_flow s Sound) as [Rooted _ _ _].
  split; [eapply update_sound| |eapply update_settled]; eauto; try easy.
  - intros j Hj. apply examine_place; auto. cbn [x changed seated].
    destruct (_ =? 0); [now apply Sound|now apply piece_on_a_server].
  - intros j. fold s'. rewrite forwarded_piece. apply examined_is_balanced.
  - inversion Event as [|host guest r Pair Host Guest|]; [congruence| |eauto using collision_pays].
    apply (pull_pays guest r); try apply (colour_is_a_server (flow_of s) host); auto;
      destruct Pair as [[= -> ->]|[= -> ->]]; auto.
Qed.

Lemma forward_together : same_cluster s' u v = true.
Proof.
  pose proof not_idle. pose proof (sound_flow s Sound) as [Rooted _ _ _].
  apply member_spec. unfold key, component. cbn [flow_of s' reseat with_flow].
  rewrite same_procedures.
  fold (component s u) (component s v) c. unfold s'. rewrite Same, large_now. split; auto.
  unfold key_in.
  inversion Event as [|host guest r Pair Host Guest|r r' U V Differ]; [congruence|..]; simpl.
  - destruct Pair as [[= -> ->]|[= -> ->]]; compare_all; now rewrite ?Host.
  - destruct (Rooted u r Hu U) as (_ & _ & -> & _). fold (component s u) (component s v) c.
    rewrite Same, (linked_origin _ u r), (linked_origin _ v r') by easy. by_cases.
Qed.
End Forwarding.
End Clustering.
