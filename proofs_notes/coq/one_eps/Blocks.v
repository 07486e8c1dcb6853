(** A list whose vectors add up to zero falls into short blocks that each add up to zero. *)
From Coq Require Import ZArith.
From Flowpart Require Import Lists.
Local Open Scope Z_scope.

Fixpoint total {A} (f : A -> Z) l := match l with [] => 0 | x :: r => f x + total f r end.

Lemma total_app {A} (f : A -> Z) l r : total f (l ++ r) = total f l + total f r.
Proof. induction l; simpl; lia. Qed.

Lemma total_perm {A} (f : A -> Z) l r : Permutation l r -> total f l = total f r.
Proof. induction 1; simpl; lia. Qed.

Lemma total_concat {A} (f : A -> Z) ls : total f (concat ls) = total (total f) ls.
Proof. induction ls; simpl; rewrite ?total_app; lia. Qed.

Lemma total_bound {A} (f : A -> Z) B l : (forall x, Z.abs (f x) <= B) ->
  Z.abs (total f l) <= Z.of_nat (length l) * B.
Proof. intros H. induction l as [|x]; cbn [total length]; [|specialize (H x)]; lia. Qed.

Lemma some_sign {A} (f : A -> Z) l : l <> [] -> exists x, In x l /\
  (0 <= total f l -> 0 <= f x) /\ (total f l < 0 -> f x < 0).
Proof.
  induction l as [|x [|y r] IH]; [easy|exists x; simpl; intuition lia|intros _].
  destruct IH as (z & ? & ?); [easy|]. set (l := y :: r) in *. clearbody l. cbn [total].
  destruct (Z_lt_le_dec (f x) 0), (Z_lt_le_dec (f x + total f l) 0);
    [exists x|exists z|exists z|exists x]; simpl; intuition lia.
Qed.

Fixpoint sums {A} (f : A -> Z) l := total f l :: match l with [] => [] | _ :: r => sums f r end.

Lemma in_sums {A} (f : A -> Z) l z : In z (sums f l) -> exists p q, l = p ++ q /\ total f q = z.
Proof.
  induction l as [|x l IH]; intros [<-|H]; [now exists [], []|easy|now exists [], (x :: l)|].
  destruct (IH H) as (p & q & -> & ?). now exists (x :: p), q.
Qed.

Lemma few_sums {A} (f : A -> Z) (B : nat) l : NoDup (sums f l) ->
  Forall (fun z => - Z.of_nat B < z <= Z.of_nat B) (sums f l) -> (length l < 2 * B)%nat.
Proof.
  intros Distinct Range. rewrite Forall_forall in Range.
  apply NoDup_incl_length with (l' := map (fun i => Z.of_nat B - Z.of_nat i) (seq 0 (2 * B)))
    in Distinct.
  - rewrite map_length, seq_length in Distinct.
    enough (length (sums f l) = S (length l)) by lia. clear. induction l; simpl in *; lia.
  - intros z ?%Range. apply in_map_iff. exists (Z.to_nat (Z.of_nat B - z)). rewrite in_seq. lia.
Qed.

(** Take a negative term while the running sum is positive, and otherwise one that is not negative.
    The running sum stays in (−B, B], so it repeats within 2B steps, and that closes a block. *)
Section OneDimension.
Context {A} (f : A -> Z) (B : nat) (Positive : (0 < B)%nat).

Lemma one_block m : forall rest taken, length rest = S m ->
  Forall (fun x => Z.abs (f x) <= Z.of_nat B) rest -> total f taken + total f rest = 0 ->
  NoDup (sums f taken) -> Forall (fun z => - Z.of_nat B < z <= Z.of_nat B) (sums f taken) ->
  exists block others, Permutation (taken ++ rest) (block ++ others) /\ total f block = 0 /\
    (0 < length block <= 2 * B)%nat.
Proof.
  induction m as [m IH] using lt_wf_ind. intros rest taken Length Small Zero Distinct Range.
  pose proof (few_sums f B taken Distinct Range) as Few.
  destruct (some_sign f rest) as (x & (l & r & ->)%in_split & Sign); [now destruct rest|].
  assert (Step : Permutation (taken ++ l ++ x :: r) ((x :: taken) ++ l ++ r))
    by (simpl; rewrite !app_assoc; symmetry; apply Permutation_middle).
  rewrite app_length in Length. rewrite total_app in Zero, Sign. simpl in Length, Zero, Sign.
  apply Forall_app in Small as [Left [Here Right]%Forall_cons_iff].
  destruct (in_dec Z.eq_dec (f x + total f taken) (sums f taken)) as [(p & q & -> & E)%in_sums|New].
  - exists (x :: p), (q ++ l ++ r). rewrite total_app in E. rewrite app_length in Few.
    split; [rewrite Step; simpl; now rewrite <- app_assoc|simpl; lia].
  - destruct m as [|m].
    { destruct l, r; simpl in Length; try lia. exists (x :: taken), []. split; auto. simpl in *.
      lia. }
    destruct (IH m (le_n _) (l ++ r) (x :: taken)) as (block & others & ? & ?).
    + rewrite app_length. lia.
    + now apply Forall_app.
    + rewrite total_app. simpl. lia.
    + now constructor.
    + constructor; auto. simpl.
      assert (- Z.of_nat B < total f taken <= Z.of_nat B) by (destruct taken; now inversion Range).
      lia.
    + exists block, others. now rewrite Step.
Qed.

Lemma blocks_1 l : Forall (fun x => Z.abs (f x) <= Z.of_nat B) l -> total f l = 0 ->
  exists blocks, Permutation l (concat blocks) /\
    Forall (fun b => total f b = 0 /\ (length b <= 2 * B)%nat) blocks.
Proof.
  remember (length l) as m eqn:E. revert l E. induction m as [m IH] using lt_wf_ind.
  intros l E Small Zero. destruct m as [|m]; [destruct l; [now exists []|easy]|].
  destruct (one_block m l []) as (block & others & P & ? & ?); auto;
    [repeat constructor; easy|repeat constructor; simpl; lia|].
  simpl in P. rewrite P in Small. apply Forall_app in Small as [_ Small].
  rewrite (total_perm _ _ _ P), total_app in Zero. rewrite P, app_length in E.
  destruct (IH (length others)) with (l := others) as (blocks & P' & ?); auto; try lia.
  exists (block :: blocks). split; [simpl; now rewrite P, P'|constructor; auto; lia].
Qed.
End OneDimension.

(** In d dimensions, group the blocks that cancel in the first d − 1 by their sums in the last. *)
Fixpoint block_size (D d : nat) : nat :=
  match d with O => 1 | S d => 2 * (block_size D d * D) * block_size D d end.

Lemma block_size_closed D d : (2 * D * block_size D d = (2 * D) ^ 2 ^ d)%nat.
Proof.
  induction d; [simpl; lia|]. cbn [block_size]. rewrite Nat.pow_succ_r', (Nat.mul_comm 2 (2 ^ d)).
  rewrite Nat.pow_mul_r, <- IHd, Nat.pow_2_r. lia.
Qed.

Theorem blocks {A} (v : nat -> A -> Z) (D : nat) l d : (0 < D)%nat ->
  (forall i x, Z.abs (v i x) <= Z.of_nat D) -> (forall i, (i < d)%nat -> total (v i) l = 0) ->
  exists bs, Permutation l (concat bs) /\ forall b, In b bs ->
    (length b <= block_size D d)%nat /\ forall i, (i < d)%nat -> total (v i) b = 0.
Proof.
  intros Positive Small. induction d as [|d IH]; intros Zero.
  { exists (map (fun x => [x]) l). split; [clear; induction l; simpl; auto|].
    intros b (x & <- & _)%in_map_iff. simpl. split; lia. }
  destruct IH as (bs & P & Good); [auto|].
  assert (0 < block_size D d)%nat by (clear - Positive; induction d; cbn [block_size]; nia).
  destruct (blocks_1 (total (v d)) (block_size D d * D)) with (l := bs) as (cs & P' & Good');
    [nia|..].
  - apply Forall_forall. intros b [? _]%Good. pose proof (total_bound (v d) _ b (Small d)). nia.
  - rewrite <- total_concat, <- (total_perm _ _ _ P). auto.
  - exists (map (@concat A) cs). split.
    { rewrite P, (concat_perm _ _ P'). clear. induction cs; simpl; auto.
      now rewrite concat_app, IHcs. }
    intros b (c & <- & Hc)%in_map_iff. rewrite Forall_forall in Good'.
    destruct (Good' c Hc) as [Z0 Len].
    assert (Sub : forall b, In b c -> In b bs) by (intros; rewrite P'; apply in_concat; eauto).
    assert (Parts : (length (concat c) <= length c * block_size D d)%nat /\
                    forall i, (i < d)%nat -> total (v i) (concat c) = 0).
    { clear - Sub Good. induction c as [|b c IH]; [simpl; auto|]. simpl in Sub.
      destruct (Good b) as [? Zb], IH as [? Zc]; auto. simpl. rewrite app_length. split; [lia|].
      intros. now rewrite total_app, Zb, Zc. }
    destruct Parts as [? Old]. split; [cbn [block_size]; nia|]. intros i ?.
    destruct (Nat.eq_dec i d) as [->|]; [now rewrite total_concat|apply Old; lia].
Qed.

Local Close Scope Z_scope.

Lemma total_difference (f g : nat -> nat) l :
  total (fun s => Z.of_nat (f s) - Z.of_nat (g s))%Z l = 0%Z <-> list_sum (map f l) =
    list_sum (map g l).
Proof.
  enough (total (fun s => Z.of_nat (f s) - Z.of_nat (g s)) l =
    Z.of_nat (list_sum (map f l)) - Z.of_nat (list_sum (map g l)))%Z by lia.
  induction l; simpl; lia.
Qed.

Lemma blocks_that_meet (P : nat -> bool) G bs : (forall b, In b bs -> length b <= G) ->
  exists others, Permutation (concat bs) (concat (filter (existsb P) bs) ++ others) /\
    length (concat (filter (existsb P) bs)) <= G * among P (concat bs).
Proof.
  induction bs as [|b bs IH]; intros Short; [exists []; simpl; split; auto; lia|].
  destruct IH as (others & Same & Few); [auto using in_cons|]. simpl. rewrite among_app.
  destruct (existsb P b) eqn:Meets; [exists others|exists (b ++ others)]; simpl; rewrite Same at 1.
  - rewrite app_assoc, app_length. split; [easy|]. specialize (Short b (in_eq _ _)).
    apply existsb_exists in Meets as (x & Meets%filter_In). unfold among at 1.
    destruct (filter P b); [easy|simpl; lia].
  - split; [apply Permutation_app_swap_app|lia].
Qed.

(** The form in which the repack uses this.
    If f and g have equal sums over all servers, in each of d
    coordinates, then they have equal sums over a set T that is not much larger than the set P. *)
Lemma balanced_cover m d D (f g : nat -> nat -> nat) P : 0 < D ->
  (forall i s, f i s <= D /\ g i s <= D) -> (forall i, i < d -> sum m (f i) = sum m (g i)) ->
  exists T, (forall s, s < m -> P s = true -> T s = true) /\ count m T <=
    block_size D d * count m P /\
    forall i, i < d -> sum m (fun s => Nat.b2n (T s) * f i s) =
      sum m (fun s => Nat.b2n (T s) * g i s).
Proof.
  intros Positive Small Equal.
  assert (Sum : forall h, list_sum (map h (seq 0 m)) = sum m h).
  { clear. induction m; [easy|]. intros. rewrite seq_S, map_app, list_sum_app, IHm. simpl. lia. }
  destruct (blocks (fun i s => Z.of_nat (f i s) - Z.of_nat (g i s))%Z D (seq 0 m) d)
    as (bs & All & Good);
    [easy|intros i s; specialize (Small i s); lia|intros; apply total_difference; rewrite !Sum;
      auto|].
  destruct (blocks_that_meet P (block_size D d) bs) as (others & Same & Few); [apply Good|].
  set (T := concat (filter (existsb P) bs)) in *. rewrite <- All in Same.
  assert (Distinct : NoDup T) by (apply (NoDup_apart T others); rewrite <- Same; apply seq_NoDup).
  assert (Range : forall s, In s T -> s < m).
  { intros s ?. apply (in_seq m 0). rewrite Same. auto using in_or_app. }
  exists (member T). split; [|split].
  - intros s Hs Yes. destruct (member_spec T s) as [|[]]; auto.
    assert (Some : In s (concat bs)) by (rewrite <- All; apply in_seq; lia).
    apply in_concat in Some as (b & ? & ?). apply in_concat. exists b.
    rewrite filter_In, existsb_exists. eauto.
  - rewrite count_members, Few, <- (among_perm _ _ _ All) by easy. apply Nat.mul_le_mono_l. clear.
    unfold count. induction m; [easy|]. rewrite seq_S, among_app, IHm. unfold among. simpl.
    now destruct (P m).
  - intros i Hi. rewrite !sum_members by easy. apply total_difference. clear - Good Hi. subst T.
    induction bs as [|b bs IH]; [easy|]. simpl. destruct (existsb P b); [|auto using in_cons].
    simpl. rewrite total_app, IH, (proj2 (Good b (in_eq _ _))); auto using in_cons.
Qed.
