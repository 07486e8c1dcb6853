(** LEARN against a placement Y that splits no component. The processes that Y moves are tokens.
    While the voting lasts, a component with under a quarter tokens is where Y has it. *)
From Flowpart Require Import LearnSteps.

(** A logarithm in whole numbers: 2^J·log₂ at the powers of two, and linear between them. *)
Definition scaled_log J size := sum size (fun i => if i =? 0 then 0 else 2 ^ (J - Nat.log2 i)).

Lemma scaled_log_mono J x y : x <= y -> scaled_log J x <= scaled_log J y.
Proof. unfold scaled_log. induction 1; cbn [sum]; lia. Qed.

Lemma scaled_log_rises J y x : x <= y -> 2 * y * scaled_log J y + 2 ^ J * x <=
  2 * y * scaled_log J (y + x).
Proof.
  induction x as [|x IH]; intros; [rewrite Nat.add_0_r; lia|]. rewrite Nat.add_succ_r.
  unfold scaled_log in *. cbn [sum]. destruct (Nat.eqb_spec (y + x) 0); [lia|].
  enough (2 ^ J <= 2 * y * 2 ^ (J - Nat.log2 (y + x))) by lia.
  transitivity (2 ^ Nat.log2 (y + x) * 2 ^ (J - Nat.log2 (y + x))).
  - rewrite <- Nat.pow_add_r. apply Nat.pow_le_mono_r; lia.
  - apply Nat.mul_le_mono_r. pose proof (Nat.log2_spec (y + x)). lia.
Qed.

Lemma scaled_log_bounded J j : j <= J -> scaled_log J (2 ^ j) <= j * 2 ^ J.
Proof.
  induction j as [|j IH]; intros; [easy|]. pose proof (Nat.pow_nonzero 2 j).
  assert (Linear : forall x, x <= 2 ^ j -> scaled_log J (2 ^ j + x) =
    scaled_log J (2 ^ j) + x * 2 ^ (J - j)).
  { induction x as [|x IHx]; intros; [now rewrite !Nat.add_0_r|]. rewrite Nat.add_succ_r.
    unfold scaled_log in *. cbn [sum]. rewrite IHx, (Nat.log2_unique' _ j x) by lia. by_cases. }
  replace (2 ^ S j) with (2 ^ j + 2 ^ j) by (simpl; lia). rewrite Linear, <- Nat.pow_add_r by easy.
  replace (j + (J - j)) with J by lia. lia.
Qed.

(** If one side of a merge has a quarter tokens, the tokens pay for the smaller side. *)
Lemma tokens_pay J x y tx ty : 0 < x <= y -> x <= 4 * tx \/ y <= 4 * ty ->
  2 ^ J * x + 8 * (scaled_log J x * tx + scaled_log J y * ty) <=
    8 * (scaled_log J (x + y) * (tx + ty)).
Proof.
  intros Sizes Quarter. pose proof (scaled_log_rises J x x (le_n _)) as Small.
  pose proof (scaled_log_rises J y x (proj2 Sizes)) as Large. rewrite (Nat.add_comm y x) in Large.
  rewrite (scaled_log_mono J (x + x) (x + y)) in Small by lia.
  destruct (Nat.le_exists_sub _ _ (scaled_log_mono J x (x + y) ltac:(lia))) as (dx & Ex & _).
  destruct (Nat.le_exists_sub _ _ (scaled_log_mono J y (x + y) ltac:(lia))) as (dy & Ey & _).
  rewrite Nat.mul_add_distr_l with (m := tx). rewrite Ex in Small. rewrite Ey in Large.
  rewrite Ex at 1. rewrite Ey.
  destruct Quarter as [Q|Q]; [apply (Nat.mul_le_mono_l _ _ dx)
    in Q|apply (Nat.mul_le_mono_l _ _ dy) in Q]; lia.
Qed.

Section LearnVoting.
Context {I : instance} (a b : nat) (Eps : 0 < a <= b) (Fits : fits home) (Y : placement).
Notation token := (fun p => negb (home p =? Y p)).
Notation J := (Nat.log2_up k).

Definition obeys_votes name (X : placement) := forall p s, p < n -> dominates name (name p) s ->
  X p = s.

Lemma few_tokens name X p : whole name Y -> obeys_votes name X -> p < n ->
  X p = Y p \/ size_of name (name p) <= 4 * within name (name p) token.
Proof.
  intros Whole Votes Hp. destruct (le_lt_dec (size_of name (name p)) (4 * within name (name p)
    token)); auto.
  left. apply Votes; auto. unfold dominates.
  pose proof (within_split name (name p) (fun q => home q =? Y q)).
  replace (within name (name p) (fun q => home q =? Y p))
    with (within name (name p) (fun q => home q =? Y q)); [lia|].
  apply count_ext. intros q Hq. destruct (Nat.eqb_spec (name q) (name p)); auto.
  now rewrite (whole_same name Y q p).
Qed.

Lemma few_away name X : named name -> whole name Y -> obeys_votes name X -> moved home X <=
  4 * moved home Y.
Proof.
  intros Named Whole Votes. unfold moved. rewrite !(count_by name n n), sum_scale by apply Named.
  apply sum_le. intros c _. fold (within name c token) (within name c (fun p => negb (home p =? X
    p))).
  destruct (le_lt_dec (size_of name c) (4 * within name c token)) as [Many|Few].
  { rewrite <- Many, <- (within_split name c (fun p => negb (home p =? X p))). lia. }
  replace (within name c (fun p => negb (home p =? X p))) with (within name c token); [lia|].
  apply count_ext. intros p Hp. destruct (Nat.eqb_spec (name p) c) as [<-|]; auto.
  destruct (few_tokens name X p) as [->|]; auto. lia.
Qed.

Lemma united_obeys name u v X : named name -> u < n -> v < n -> name u <> name v -> whole name X ->
  obeys_votes name X ->
  obeys_votes (join name u v) (united name true u v X).
Proof.
  intros Named Hu Hv Apart Whole Votes p s Hp Most.
  destruct (united_cases name u v Named Hu Hv Apart X Whole true) as (j & -> & Choice).
  unfold merged_at, put. destruct (Nat.eqb_spec (join name u v p) (name u)) as [E|Out].
  - rewrite E in Most. destruct Choice as [(_ & _ & Most')|[_ None]].
    + destruct (Nat.eq_dec j s); auto. unfold dominates in *.
      enough (within (join name u v) (name u) (fun p => home p =? j) +
        within (join name u v) (name u) (fun p => home p =? s) <= size_of (join name u v) (name u))
          by lia.
      unfold within, size_of. termwise q Hq. by_cases.
    + destruct (None eq_refl s); auto. unfold dominates in Most.
      destruct (count_witness n (fun p => (join name u v p =? name u) && (home p =? s)))
        as (q & ? & [_ <-%Nat.eqb_eq]%andb_prop); [unfold within in Most; lia|now apply Fits].
  - apply Votes; auto. revert Most Out. unfold dominates. rewrite join_size, join_within by easy.
    unfold join. by_cases.
Qed.

Definition on_course name (voting : bool) X paid := whole name Y /\
  if voting then obeys_votes name X /\
    2 ^ J * (paid + 2 * moved home X) <= 24 * worth_of name token (scaled_log J)
  else a * k < 4 * b * moved home Y.

Lemma allowed_on_course price u v X X' name voting name' voting' paid : Y u = Y v -> u < n ->
  v < n ->
  sound a b name X -> allowed a b price u v X X' name voting name' voting' ->
  on_course name voting X paid -> on_course name' voting' X' (paid + moved X X').
Proof.
  intros Same Hu Hv [Named Whole _ _ _] Allowed [Kept Before].
  assert (Kept' : whole name' Y) by eauto using allowed_keeps_whole. split; [easy|].
  destruct Allowed as [_ Still|Z Apart _ Relief], voting; auto; destruct Before as [Votes Paid].
  { split; [intros p s Hp; rewrite <- (moved_none X X'); auto|].
    rewrite <- Paid. apply Nat.mul_le_mono_l. pose proof (moved_triangle home X X'). lia. }
  pose proof (united_obeys name u v X Named Hu Hv Apart Whole Votes) as Votes'. fold Z in Votes'.
  cbn [andb].
  pose proof (relief_cause _ _ _ _ _ _ Relief) as Still.
  destruct (overflows a b Z) eqn:Over; cbn [negb].
  { apply overflow_witness in Over as (s & _ & Over).
    pose proof (few_away _ Z (join_named name u v Named Hu Hv Apart) Kept' Votes').
    pose proof (load_moved home Z s). pose proof (proj2 Fits s). unfold limit in Over.
    pose proof (Nat.mul_succ_div_gt (a * k) b ltac:(lia)) as Floor.
    assert (E : S (a * k / b) <= 4 * moved home Y) by lia.
    apply (Nat.mul_le_mono_l _ _ b) in E. lia. }
  specialize (Still eq_refl). split; [intros p s Hp; rewrite <- (moved_none Z X'); auto|].
  pose proof (united_moves name u v Named Hu Hv Apart X Whole true) as United. fold Z in United.
  cbn [Nat.b2n] in United.
  cbv zeta in United. rewrite (merging_moves name u v) in United by easy.
  set (x := size_of name (name u)) in *. set (y := size_of name (name v)) in *.
  set (rule1 := Nat.b2n _ * min x y) in *.
  assert (Step : paid + moved X X' + 2 * moved home X' <= paid + 2 * moved home X + 3 * rule1).
  { pose proof (moved_triangle home Z X'). pose proof (moved_triangle X Z X'). lia. }
  rewrite Step. pose proof (join_worth name u v Named Hu Hv Apart token (scaled_log J)) as Worth.
  fold x y in Worth.
  pose proof (few_tokens name X u Kept Votes Hu) as U.
  pose proof (few_tokens name X v Kept Votes Hv) as V.
  pose proof (size_positive name u Hu). pose proof (size_positive name v Hv).
  set (tx := within name (name u) _) in *. set (ty := within name (name v) _) in *.
  enough (2 ^ J * rule1 + 8 * (scaled_log J x * tx + scaled_log J y * ty) <=
    8 * (scaled_log J (x + y) * (tx + ty))) as E by (clear - E Worth Paid; lia).
  unfold rule1. destruct (Nat.eqb_spec (X u) (X v)); cbn [negb Nat.b2n].
  - rewrite (scaled_log_mono J x (x + y)), (scaled_log_mono J y (x + y)); lia.
  - destruct (Nat.min_spec x y) as [[? ->]|[? ->]]; [pose proof (tokens_pay J x y tx ty) as P|
      pose proof (tokens_pay J y x ty tx) as P; rewrite (Nat.add_comm y x) in P];
      specialize (P ltac:(lia) ltac:(lia)); clear - P; lia.
Qed.
End LearnVoting.

Theorem learn_is_competitive : lemma_5_2_competitive.
Proof.
  intros I a b price σ plan name voting Y Eps Fits Formed Run Together.
  apply (learns_induction a b Eps price σ plan (on_course a b Y)) in Run as ([] & [_ Course] & _);
    auto.
  - destruct voting; auto. destruct Course as [_ Paid].
    change (cost_until _ σ plan) with (cost σ plan) in Paid.
    set (J := Nat.log2_up k) in *. pose proof (Nat.pow_nonzero 2 J).
    assert (Most : worth_of name (fun p => negb (home p =? Y p)) (scaled_log J) <=
      J * 2 ^ J * moved home Y).
    { unfold worth_of, moved. termwise p Hp. rewrite Nat.mul_comm. apply Nat.mul_le_mono_r.
      rewrite <- scaled_log_bounded by easy. apply scaled_log_mono. rewrite sound_sizes.
      pose proof (size_positive name p Hp). specialize (sound_sizes (name p)).
      apply Nat.log2_log2_up_spec. lia. }
    apply (Nat.mul_le_mono_pos_l _ _ (2 ^ J)); lia.
  - split; [easy|]. rewrite moved_self. split; [|lia]. intros p s Hp Most. unfold dominates in Most.
    destruct (count_witness n (fun q => (q =? p) && (home q =? s))) as (q & _ & E);
      [unfold within in Most; lia|revert E; by_cases].
  - eauto using allowed_on_course.
Qed.
