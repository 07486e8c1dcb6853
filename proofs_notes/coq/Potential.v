(** The arithmetic of the cost analysis, piece by piece and component by component.

    The migrations of the clustering, plus the potential [φ] of all pieces, stay within the budgets
    of all components. This replaces the charging scheme of Lemmas 6.9 to 6.13. *)
From Flowpart Require Export TwoEps.

Section Potential.
Context {I : instance}.

Definition φ j x :=
  if j =? uncoloured then 0 else
  match seated x with Home => 3 * (3 * guests x - links x) | At _ => 7 * guests x - links x end.

(** The hysteresis of section 6.2.1. *)
Definition balanced j x := j <> uncoloured ->
  match seated x with Home => guests x <= links x | At _ => links x = 0 \/
    links x < 3 * guests x end.

Definition with_seat x y := Build_piece (links x) (guests x) y.
Definition examined j x := with_seat x (examine j x).
Definition travel j x y := if place j (seated x) =? place j y then 0 else size x.

Ltac arithmetic :=
  unfold φ, balanced, examined, with_seat, travel, examine, merged, changed, larger, size;
  cbn [links guests seated];
  repeat (progress (compare_all; cbn [links guests seated place] in * )); lia.

Lemma examined_is_balanced j x : balanced j (examined j x).
Proof. destruct x as [l g []]; arithmetic. Qed.

Lemma examine_place j x : j <= servers -> place j (seated x) < servers ->
  place j (examine j x) < servers.
Proof. destruct x as [l g []]; unfold examine, uncoloured; compare_all; simpl; lia. Qed.

Lemma merge_of_pieces j x y (z := examined j (merged x y)) : balanced j x -> balanced j y ->
  (j = uncoloured -> links x + links y = 0) ->
  travel j x (seated z) + travel j y (seated z) + φ j z <=
    φ j x + φ j y + 8 * min (guests x) (guests y).
Proof. subst z. destruct x as [l g []], y as [l' g' []]; arithmetic. Qed.

Lemma pull_into_piece j beside x y pulls (z := examined j (changed beside x y)) : balanced j x ->
  (j <> uncoloured -> links y = links x /\ guests y = guests x + pulls) ->
  travel j x (seated z) + φ j z <= φ j x + 9 * pulls.
Proof. subst z. destruct x as [l g []], y as [l' g' ?]; arithmetic. Qed.

Lemma recall_from_piece j beside x y (z := examined j (changed beside x y)) : balanced j x ->
  (j <> uncoloured -> guests y = 0) -> travel j x (seated z) + φ j z <= φ j x.
Proof. subst z. destruct x as [l g []], y as [l' g' ?]; arithmetic. Qed.

(** A running procedure has at most h paths. *)
Definition h := Nat.sqrt (k - 1) / 2.

Lemma h_spec p : 0 < k -> (2 * p * (2 * p) < k <-> p <= h).
Proof.
  intros. unfold h. pose proof (Nat.sqrt_le_square (k - 1) (2 * p)).
  pose proof (Nat.div_mod_eq (Nat.sqrt (k - 1)) 2).
  pose proof (Nat.mod_upper_bound (Nat.sqrt (k - 1)) 2). lia.
Qed.

(** A procedure has [p] paths and [g] guests. The minimum matters only just before it stops. *)
Definition running_budget p g := min (11 * p * (p - 1) + 2 * p + 10 * g) ((11 * h + 19) * p).
(** A large cluster of [m] processes holds k − m back, to pay for those that may yet join. *)
Definition large_budget p m := (15 * h + 23) * p + m - k.

Lemma below_threshold p g : p <= h -> g <= 2 * p ->
  running_budget p g = 11 * p * (p - 1) + 2 * p + 10 * g /\ running_budget p g <= (11 * h + 11) * p.
Proof.
  intros. assert (11 * p * (p - 1) + 2 * p + 10 * g <= (11 * h + 11) * p) by (destruct p; nia).
  unfold running_budget. lia.
Qed.

Lemma budget_of_a_pull p g : p <= h -> g < 2 * p ->
  running_budget p g + 10 <= running_budget p (S g).
Proof. intros. destruct (below_threshold p g), (below_threshold p (S g)); lia. Qed.

Lemma budget_of_a_collision p g : p <= h -> g <= 2 * p ->
  running_budget p g + g + 2 <= running_budget (S p) 0.
Proof.
  intros. destruct (below_threshold p g) as [-> _]; auto.
  apply Nat.min_glb; destruct p; simpl (S _ - 1); rewrite ?Nat.sub_0_r; nia.
Qed.

Lemma budget_of_a_merge p g p' g' : p <= h -> g <= 2 * p -> p' <= h -> g' <= 2 * p' ->
  running_budget p g + running_budget p' g' + 16 * min p p' <= running_budget (p + p') (g + g').
Proof.
  intros. destruct (below_threshold p g), (below_threshold p' g'); auto.
  apply Nat.min_glb; [|lia].
  enough (11 * p * (p - 1) + 11 * p' * (p' - 1) + 16 * min p p' <= 11 * (p + p') * (p + p' - 1))
    by lia.
  clear. destruct p, p'; cbn [Nat.add Nat.sub]; rewrite ?Nat.sub_0_r; lia.
Qed.

Lemma stopped_can_pay p : 0 < k -> h < p -> k <= (4 * h + 4) * p.
Proof. intros Hk ?. pose proof (h_spec (S h) Hk). nia. Qed.

Lemma fifteen_h_is_17_root_k : 2 <= k -> (15 * h + 23) ^ 2 <= 17 ^ 2 * k.
Proof.
  intros. assert (2 * h * (2 * h) < k) by (apply h_spec; lia).
  rewrite !Nat.pow_2_r. destruct h as [|[|]]; nia.
Qed.
End Potential.
