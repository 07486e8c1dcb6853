(** Under the learning restriction LEARN always has a step: repack, then evict. The algorithm that
    is built here finds one by trying every placement, so it need not know the future. *)
From Flowpart Require Import Weights Repack.

Section LearnExists.
Context {I : instance} (a b : nat) (Eps : 0 < a <= b) (Fits : fits home).

Lemma limit_has_room : k + 2 * small a b <= limit a b <= 2 * k.
Proof.
  unfold limit, small. pose proof (Nat.mul_div_le (a * k) (2 * b) ltac:(lia)).
  assert (2 * (a * k / (2 * b)) <= a * k / b) by (apply Nat.div_le_lower_bound; lia).
  assert (a * k / b <= k) by (apply Nat.div_le_upper_bound; nia). lia.
Qed.

(** Rule 4. Each small component that leaves an overflowing server takes its size off the surplus.
    *)
Lemma evict name : named name -> forall X, whole name X -> on_servers X -> unclean a b name X = 0 ->
  exists X', whole name X' /\ on_servers X' /\ overflows a b X' = false /\
    (forall p, is_large a b name p = true -> X' p = X p) /\ moved X X' + surplus a b X' <=
      surplus a b X.
Proof.
  intros Named X. remember (surplus a b X) as excess eqn:E. revert X E.
  induction excess as [excess IH] using lt_wf_ind. intros X -> Whole On Clean.
  destruct (overflows a b X) eqn:Over; [|exists X; rewrite moved_self; auto 6].
  apply overflow_witness in Over as (s & Hs & Over). pose proof limit_has_room as Room.
  destruct (count_witness n (fun p => negb (is_large a b name p) && (X p =? s)))
    as (p & Hp & [Small%negb_true_iff <-%Nat.eqb_eq]%andb_prop).
  { pose proof (clean_has_room a b Eps name X s (proj1 (all_clean a b Eps name X) Clean s Hs))
      as Bulk.
    rewrite bulk_counts in Bulk by easy. unfold settled in Bulk.
    enough (load X s = count n (fun p => is_large a b name p && (X p =? s)) +
      count n (fun p => negb (is_large a b name p) && (X p =? s))) by lia.
    unfold load. termwise p Hp. destruct (is_large _ _ _ _); by_cases. }
  destruct (sum_average servers (load X)) as (j & Hj & Light); [lia|].
  rewrite loads_add_up, room_for_all in Light by easy. apply Nat.mul_le_mono_pos_l in Light; [|lia].
  set (Y := put name (name p) j X). set (size := size_of name (name p)).
  assert (0 < size <= small a b) by (split; [now apply size_positive|now apply Nat.ltb_ge]).
  assert (Large : forall q, is_large a b name q = true -> Y q = X q).
  { intros q. unfold Y, put, is_large in *. destruct (Nat.eqb_spec (name q) (name p)); congruence. }
  assert (Moves : moved X Y <= size) by (unfold moved, size, size_of, Y, put; termwise q Hq;
    by_cases).
  assert (Relief : surplus a b Y + size <= surplus a b X).
  { rewrite <- (sum_single servers (X p) size Hs). unfold surplus. termwise i Hi.
    pose proof (put_load name (name p) j X i) as Load.
    rewrite (within_whole name X p (fun x => x =? i)) in Load by easy.
    fold Y size in Load. unfold settled. revert Load. compare_all; subst; lia. }
  destruct (IH (surplus a b Y)) with (X := Y) as (X' & ? & ? & ? & Stay & ?);
    [lia|easy|now apply put_whole|now apply put_on_servers|
      now rewrite (unclean_ext a b Eps name Y X) by auto|].
  exists X'. do 3 (split; [easy|]). split; [intros; rewrite Stay; auto|].
  pose proof (moved_triangle X Y X'). lia.
Qed.

Lemma relief_by price name X Z X' : named name -> on_servers X' -> whole name X' ->
  overflows a b X' = false ->
  (overflows a b X = false -> moved X X' = 0) -> (forall p, p < n -> repacked a b name X X' p =
    Z p) ->
  moved X Z + price * unclean a b name Z <= price * unclean a b name X ->
  moved Z X' + 2 * surplus a b X' <= 2 * surplus a b Z -> relief a b price name X X'.
Proof.
  intros Named ? ? ? ? Same ? ?. split; auto.
  - now rewrite (unclean_ext a b Eps name _ Z), (moved_ext X _ X Z) by auto.
  - now rewrite (surplus_ext a b (repacked _ _ _ _ _) Z), (moved_ext _ X' Z X') by auto.
Qed.

Lemma relief_ext price name X Y Y' : named name -> (forall p, p < n -> Y' p = Y p) ->
  relief a b price name X Y -> relief a b price name X Y'.
Proof.
  intros Named Same [On Whole Limit ? ? ?].
  assert (On' : on_servers Y') by (intros p ?; rewrite Same; auto).
  apply (relief_by _ _ _ (repacked a b name X Y)); auto.
  - intros p Hp. rewrite !Same; auto. now apply Named.
  - rewrite overflows_spec in * by easy. intros. now rewrite (load_ext Y' Y).
  - now rewrite (moved_ext X Y' X Y).
  - intros p Hp. unfold repacked. now rewrite Same.
  - now rewrite (surplus_ext a b Y' Y), (moved_ext _ Y' (repacked a b name X Y) Y).
Qed.

Notation price := (repack_price a b * k).

Lemma perfect_bounds_sizes name Y : whole name Y -> fits Y -> forall c, size_of name c <= k.
Proof.
  intros Whole [_ Loads] c. rewrite <- (Loads (Y c)). unfold size_of, load. termwise p Hp.
  rewrite (Whole p Hp). compare_all; subst; lia.
Qed.

Lemma some_relief name X Y : named name -> whole name X -> on_servers X -> (forall s, load X s <=
  3 * k) ->
  whole name Y -> fits Y -> exists X', relief a b price name X X'.
Proof.
  intros Named Whole On Loads Perfect FitsY. destruct (overflows a b X) eqn:Over.
  2: { exists X. apply (relief_by _ _ _ X); rewrite ?moved_self; auto.
       intros. unfold repacked. now destruct (is_large _ _ _ _). }
  destruct (a_repack_is_local I a b name X Y) as (Z & OnZ & Clean & Each & Moves);
    eauto using perfect_bounds_sizes; [intros p Hp; destruct (Named p Hp); auto|apply FitsY| |].
  { apply all_clean; auto. intros s _. rewrite weight_le_bulk, bulk_le_load, (proj2 FitsY) by easy.
    apply Nat.le_add_r. }
  destruct (evict name Named Z) as (X' & ? & ? & ? & Stay & Paid); auto; [now intros p ?%Each|].
  exists X'. apply (relief_by _ _ _ Z); auto; [congruence| | |lia].
  - intros p [_ Small]%Each. unfold repacked. destruct (is_large a b name p) eqn:E; auto. symmetry.
    auto.
  - rewrite Clean, Moves. unfold repack_price. generalize (block_bound a b). lia.
Qed.

Fixpoint placements m : list placement := match m with
  | 0 => [fun _ => 0]
  | S i => flat_map (fun X => map (fun s p => if p =? i then s else X p) (seq 0 servers))
    (placements i) end.

Lemma placements_complete X m : (forall p, p < m -> X p < servers) ->
  exists Y, In Y (placements m) /\ forall p, p < m -> Y p = X p.
Proof.
  induction m as [|m IH]; intros On; [eexists; split; [now left|easy]|].
  destruct IH as (Y & ? & Same); auto.
  exists (fun p => if p =? m then X m else Y p).
  split; [|intros; compare_all; [now subst|apply Same; lia]].
  apply in_flat_map. exists Y. split; auto. apply in_map_iff. exists (X m). rewrite in_seq.
  auto with arith.
Qed.

Definition passes_test known r X X' := if learn_step a b price known r X X' then true else false.
Definition search_step (state : _ * placement) r := let '(known, X) := state in
  match find (passes_test known r X) (placements n) with
  | Some X' => (match learn_step a b price known r X X'
    with Some next => next | None => known end, X')
  | None => state end.
Definition searched σ := fold_left search_step σ (fun p => p, true, home).
Definition searching : algorithm := fun σ => snd (searched σ).

Lemma some_step name voting u v X Y : u < n -> v < n -> sound a b name X -> whole name Y -> Y u =
  Y v -> fits Y ->
  exists X', In X' (placements n) /\ passes_test (name, voting) (u, v) X X' = true.
Proof.
  intros Hu Hv [Named Whole On Loads _] Perfect Same FitsY. unfold passes_test, learn_step.
  destruct (Nat.eqb_spec (name u) (name v)) as [|Apart].
  { destruct (placements_complete X n On) as (X' & ? & ?). exists X'.
    now rewrite (moved_ext X X' X X), moved_self. }
  pose proof (join_named name u v Named Hu Hv Apart) as Named'.
  pose proof (join_whole name u v Y Hu Hv Same Perfect) as Perfect'.
  pose proof (perfect_bounds_sizes _ Y Perfect' FitsY (name u)) as Size.
  destruct (united_cases name u v Named Hu Hv Apart X Whole voting) as (s & -> & Choice).
  assert (Hs : s < servers) by (destruct Choice as [|[-> _]]; [easy|unfold larger;
    destruct (_ <? _); auto]).
  destruct (some_relief (join name u v) (merged_at name u v X s) Y) as (Z & Relief);
    auto using merged_whole; [now apply put_on_servers| |].
  { intros j. pose proof (put_load (join name u v) (name u) s X j) as Load.
    pose proof limit_has_room.
    specialize (Loads j). unfold merged_at. revert Load. by_cases. }
  destruct (placements_complete Z n (relief_on _ _ _ _ _ _ Relief)) as (X' & ? & Equal). exists X'.
  apply (relief_ext _ _ _ _ X' Named' Equal), relieved_spec in Relief; auto.
  apply Nat.leb_le in Size.
  now rewrite Relief, Size.
Qed.

Lemma searching_learns σ Y : well_formed σ -> together Y σ -> fits Y -> forall t, t <= length σ ->
  let '(name, voting, X) := searched (firstn t σ) in
  learns a b price σ (online searching σ) t = Some (name, voting) /\ sound a b name X /\
    whole name Y.
Proof.
  intros Formed Together FitsY. induction t as [|t IH]; intros Ht;
    [now pose proof (start_sound a b Eps Fits)|].
  destruct (request_at σ t Formed Ht) as (u & v & Request & Same%Together & Hu & Hv). cbn [learns].
  replace (at_time (online searching σ) t) with (snd (searched (firstn t σ))) by now destruct t.
  change (online searching σ (S t)) with (snd (searched (firstn (S t) σ))).
  replace (searched (firstn (S t) σ)) with (search_step (searched (firstn t σ)) (u, v))
    by (unfold searched; now rewrite (firstn_snoc t σ (0, 0)), fold_left_app, Request).
  destruct (searched (firstn t σ)) as [[name voting] X], IH as (-> & Sound & Perfect); [lia|].
  destruct (some_step name voting u v X Y) as (Z & Listed & Passes); auto. rewrite Request.
  cbn [search_step snd].
  destruct (find _ _) as [X'|] eqn:Found; [|now rewrite (find_none _ _ Found Z Listed) in Passes].
  apply find_some, proj2 in Found. unfold passes_test in Found. cbn [snd].
  destruct (learn_step a b price (name, voting) (u, v) X X') as [[name' voting']|] eqn:Step;
    [|easy].
  apply step_allowed in Step; auto. split; [easy|].
  split; [eapply allowed_sound with (u := u) (v := v)|eapply allowed_keeps_whole
    with (u := u) (v := v)]; eauto.
Qed.
End LearnExists.

Theorem learn_has_an_algorithm : lemma_5_2_exists.
Proof.
  intros I a b Eps Fits. exists (searching a b). intros σ Formed (Y & Together & FitsY).
  pose proof (searching_learns a b Eps Fits σ Y Formed Together FitsY _ (le_n _)) as Run.
  destruct (searched _ _ _) as [[name voting] X]. now rewrite (proj1 Run).
Qed.
