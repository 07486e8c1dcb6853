(** A repack needs only O(1) servers for each that it cleans. Compare X with a clean placement Y.
    Blocks.v gives a few servers, among them all unclean ones, on which both have equally many
    components of each weight. Arrange the components there as Y arranges its own. *)
From Flowpart Require Import Weights Loops Blocks.

(** Two sets of equal size are matched by taking both in rising order. *)
Definition partner m P Q c :=
  match some m (fun j => Q j && (count j Q =? count c P)) with Some j => j | None => 0 end.

Lemma count_by_order P R m : count m (fun c => P c && R (count c P)) = count (count m P) R.
Proof.
  induction m; [easy|]. unfold count in *. cbn [sum]. rewrite IHm.
  destruct (P m); simpl; now rewrite ?Nat.add_1_r, ?Nat.add_0_r.
Qed.

Lemma partner_counts m P Q R : count m P = count m Q ->
  count m (fun c => P c && R (partner m P Q c)) = count m (fun c => Q c && R c).
Proof.
  intros Equal. unfold partner.
  set (R' i := R match some m (fun j => Q j && (count j Q =? i)) with Some j => j | None => 0 end).
  rewrite (count_by_order P R'), Equal, <- count_by_order. apply count_ext. intros c Hc.
  destruct (Q c) eqn:Qc; auto. unfold R'. simpl. f_equal.
  assert (Rises : forall i j, i < j -> Q i = true -> count i Q < count j Q).
  { intros i j Less Qi. unfold count. induction Less; cbn [sum]; rewrite ?Qi; simpl; lia. }
  pose proof (some_spec m (fun j => Q j && (count j Q =? count c Q))) as Found.
  destruct (some _ _) as [j|].
  - destruct Found as [_ [Qj ?%Nat.eqb_eq]%andb_prop].
    generalize (fun H => Rises j c H Qj) (fun H => Rises c j H Qc). lia.
  - generalize (Found c Hc). now rewrite Qc, Nat.eqb_refl.
Qed.

Section Repack.
Context {I : instance} (a b : nat) (Eps : 0 < a <= b) name (Named : named name).
Context (Sizes : forall c, size_of name c <= k).
Notation grain := (grain a b).

(** The large components of weight (i + 1)·grain, and how many of them are on server s. *)
Definition class c := size_of name c / grain - 1.
Definition of_class i c := (small a b <? size_of name c) && (class c =? i).
Definition stock (X : placement) i s := count n (fun c => of_class i c && (X c =? s)).

Lemma weight_by_stock X s : weight a b name X s =
  sum (k / grain) (fun i => S i * grain * stock X i s).
Proof.
  unfold stock, count. rewrite (sum_ext (k / grain) _ _ (fun i _ => sum_scale _ _ _)), sum_swap.
  apply sum_ext. intros c _. unfold of_class, rounded.
  destruct (Nat.ltb_spec (small a b) (size_of name c)) as [Large|], (X c =? s);
    try (rewrite sum_zero; auto; intros; by_cases; fail).
  apply (large_has_a_grain a b Eps) in Large. pose proof (grain_positive a b Eps).
  pose proof (Nat.div_le_mono _ _ grain ltac:(lia) (Sizes c)).
  rewrite <- (sum_single (k / grain) (class c) (_ * grain)) by (unfold class; lia).
  apply sum_ext. intros i _. unfold class. compare_all; try lia.
  replace (S i) with (size_of name c / grain); lia.
Qed.

Lemma little_stock X i s : bulk a b name X s <= 3 * k -> stock X i s <= 6 * b.
Proof.
  intros Bulk. assert (Most : S k * stock X i s <= 2 * b * bulk a b name X s).
  { unfold stock, bulk, of_class. termwise c Hc. generalize (large_spec a b Eps (size_of name c)).
    pose proof (Nat.mul_le_mono_r 1 a k (proj1 Eps)). by_cases. }
  rewrite Bulk in Most. apply (Nat.mul_le_mono_pos_l _ _ (S k)); lia.
Qed.

Lemma stock_on T X i : on_servers X ->
  sum servers (fun s => Nat.b2n (T s) * stock X i s) = count n (fun c => of_class i c && T (X c)).
Proof.
  intros On. rewrite (count_by X servers) by easy. apply sum_ext. intros s _. unfold stock.
  termwise c Hc.
  destruct (of_class i c); compare_all; subst; lia.
Qed.

Section Rearranging.
Context (X Y : placement) (T : nat -> bool) (Whole : whole name X).
Context (Balanced : forall i, i < k / grain ->
  count n (fun c => of_class i c && T (X c)) = count n (fun c => of_class i c && T (Y c))).

Definition rearranged : placement := fun p => let c := name p in
  if is_large a b name p && T (X c)
  then Y (partner n (fun j => of_class (class c) j && T (X j)) (fun j => of_class (class c) j && T
    (Y j)) c)
  else X c.

Lemma rearranged_stock i s : i < k / grain -> stock rearranged i s =
  if T s then stock Y i s else stock X i s.
Proof.
  intros Hi. transitivity (count n (fun c => of_class i c && T (Y c) && (Y c =? s)) + Nat.b2n (negb
    (T s)) * stock X i s).
  - rewrite <- (partner_counts n _ _ (fun c => Y c =? s) (Balanced i Hi)). unfold stock.
    termwise c Hc.
    destruct (of_class i c) eqn:Class; [|simpl; lia].
    apply andb_prop in Class as [Large Class%Nat.eqb_eq].
    destruct (size_has_a_member name c Named) as [_ Root]; [apply Nat.ltb_lt in Large; lia|].
    unfold rearranged, is_large. rewrite Root, Large, Class. cbn [andb].
    destruct (T (X c)) eqn:Tc, (T s) eqn:Ts; by_cases.
  - destruct (T s) eqn:Ts; unfold stock; termwise c Hc; destruct (of_class i c), (T (Y c)) eqn:Tc;
      by_cases.
Qed.

Lemma rearranged_on : on_servers X -> on_servers Y -> on_servers rearranged.
Proof.
  intros OnX OnY p Hp. unfold rearranged, partner.
  destruct (is_large _ _ _ _ && _); [apply OnY|now apply OnX, Named].
  match goal with |- context [some n ?P] => pose proof (some_spec n P) end.
  destruct (some _ _); lia.
Qed.

Lemma rearranged_moves : on_servers X -> (forall s, load X s <= 3 * k) -> moved X rearranged <=
  3 * k * count servers T.
Proof.
  intros On Loads. unfold moved. rewrite (count_by X servers) by easy. unfold count at 2.
  rewrite sum_scale.
  apply sum_le. intros s _. rewrite <- (Loads s), Nat.mul_comm. unfold load. termwise p Hp.
  unfold rearranged. rewrite <- (Whole p Hp).
  destruct (Nat.eqb_spec (X p) s) as [<-|]; [|simpl; lia].
  destruct (T (X p)); rewrite ?andb_false_r; [destruct (_ =? _); simpl; lia|by_cases].
Qed.
End Rearranging.

Lemma few_blocks : block_size (6 * b) (k / grain) <= block_bound a b.
Proof.
  transitivity (2 * (6 * b) * block_size (6 * b) (k / grain)); [nia|].
  rewrite block_size_closed, Nat.mul_assoc. apply Nat.pow_le_mono_r; [lia|].
  apply Nat.pow_le_mono_r; [easy|]. now apply few_weights.
Qed.
End Repack.

Theorem a_repack_is_local : lemma_5_2_repack.
Proof.
  intros I a b name X Y Eps Names Sizes OnX Loads OnY Clean.
  assert (Named : named name) by (intros p ?%Names; easy).
  assert (Whole : whole name X) by (intros p ?%Names; easy).
  rewrite (all_clean a b Eps) in Clean.
  destruct (balanced_cover servers (k / grain a b) (6 * b) (stock a b name X) (stock a b name Y)
    (fun s => packed a b <? weight a b name X s)) as (T & Covers & Few & Balanced); [lia|..].
  { intros i s. split; [apply little_stock; auto; now rewrite bulk_le_load|].
    destruct (le_lt_dec servers s) as [|Hs].
    - unfold stock. rewrite count_zero; [lia|]. intros c ?%OnY.
      destruct (of_class _ _ _ _ _); by_cases.
    - apply little_stock; auto. rewrite clean_has_room by auto. unfold settled.
      enough (small a b <= k) by lia. apply Nat.div_le_upper_bound; nia. }
  { intros i _. pose proof (stock_on a b Eps name (fun _ => true) X i OnX) as E. cbv beta in E.
    rewrite <- (stock_on a b Eps name (fun _ => true) Y i OnY), <- !sum_scale in E. simpl in E.
    now rewrite !Nat.add_0_r in E. }
  assert (Equal : forall i, i < k / grain a b ->
    count n (fun c => of_class a b name i c && T (X c)) =
    count n (fun c => of_class a b name i c && T (Y c))) by (intros; rewrite <- !stock_on; auto).
  exists (rearranged a b name X Y T). split; [now apply rearranged_on|]. split; [|split].
  - apply all_clean; auto. intros s Hs. specialize (Covers s Hs). specialize (Clean s Hs).
    replace (weight a b name _ s) with (weight a b name (if T s then Y else X) s);
      [revert Covers; destruct (T s); compare_all; intuition easy|].
    rewrite !weight_by_stock by easy. apply sum_ext. intros. rewrite rearranged_stock by easy.
    now destruct (T s).
  - intros p (_ & Root & Same)%Names. unfold rearranged, is_large. rewrite Root. split; [easy|].
    now intros ->.
  - rewrite rearranged_moves, Few, few_blocks by easy. unfold unclean. lia.
Qed.
