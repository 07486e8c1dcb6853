(** Theorem 1.2. Each server has a colour of w processes, divided into blocks. The adversary makes
    the algorithm gather the chain and every block. Then some colour has no server to itself, and
    the adversary pairs its blocks. It does so for almost ℓ·log k rounds, each of which costs Ω(k).
    *)
From Flowpart Require Import OneEpsStatements Pairing Positions.

Section Colours.
Context {I : instance} (Two : 2 <= servers) (On : on_servers home).
Context (Full : forall s, s < servers -> load home s = k).
(** B = 2^top is the largest block short of a whole colour. [sizes] below chooses the numbers. *)
Context (top h w : nat) (B := 2 ^ top) (Whole_h : Nat.divide B h) (Whole_w : Nat.divide B w).
Context (Room : B - 1 + w + h <= k /\ B <= h /\ 2 * h <= w).
Context (Tight : 11 * k < 10 * (2 * (w - B + 1)) /\ 11 * k < 10 * (w - B + 1 + 2 * h)).

Let Half : 2 * h <= k. Proof. clear Tight. lia. Qed.
Let Positive : 0 < B. Proof. now apply Nat.neq_0_lt_0, Nat.pow_nonzero. Qed.

Definition offset c := if c =? 0 then B - 1 else h.
Definition coloured p := (offset (home p) <=? rank p) && (rank p <? offset (home p) + w).
Definition of_colour c := filter (fun p => (home p =? c) && coloured p) (seq 0 n).
Notation chained := (between (k - h) (k + h)).

Lemma in_colour c p : In p (of_colour c) -> p < n /\ home p = c /\ coloured p = true.
Proof. intros [?%in_seq [?%Nat.eqb_eq ?]%andb_prop]%filter_In. repeat split; auto; lia. Qed.

Lemma colour_size c : c < servers -> length (of_colour c) = w.
Proof.
  intros Hc. rewrite <- (among_all (fun _ => true) _ true) by easy. unfold of_colour.
  set (R i := (offset c <=? i) && (i <? offset c + w)).
  rewrite among_filter, (count_ext _ _ (fun p => (home p =? c) && R (rank p))), count_by_rank.
  - fold (load home c). unfold R. rewrite Full, count_interval by easy. unfold offset. by_cases.
  - intros p _. destruct (Nat.eqb_spec (home p) c) as [<-|]; auto. apply andb_true_r.
Qed.

Lemma coloured_stays p : p < n -> coloured p = true ->
  chained p = false /\ forall s, s < B -> shifted s p = home p.
Proof.
  intros Hp. pose proof (home_by_position Two On Full p Hp) as Place. clear Tight.
  unfold coloured, offset, shifted, between, position in *.
  destruct Place as [[-> ?]|[[-> ?]|[? ?]]]; compare_all; try easy; try lia; intros _; split; auto;
    intros; by_cases.
Qed.

Definition wanted (bs : nat -> list (list nat)) :=
  chain h ++ flat_map (fun c => mates (bs c)) (seq 0 servers).
Definition ranked r bs := forall c, c < servers -> divided top (of_colour c) (r c) (bs c).

Lemma in_wanted bs x : In x (wanted bs) <-> In x (chain h) \/ exists c, c < servers /\
  In x (mates (bs c)).
Proof.
  unfold wanted. rewrite in_app_iff, in_flat_map. setoid_rewrite in_seq.
  split; (intros [|(c & ? & ?)]; [auto|right; exists c; split; auto; lia]).
Qed.

Lemma mates_coloured r bs c p q : ranked r bs -> c < servers -> In (p, q) (mates (bs c)) ->
  In p (of_colour c) /\ In q (of_colour c).
Proof. intros Ranked Hc. rewrite <- (proj1 (Ranked c Hc)). apply mates_inside. Qed.

Lemma wanted_well_formed r bs : ranked r bs -> well_formed (wanted bs).
Proof.
  intros Ranked p q [?%(chain_ends Two On Full h Half)|(c & Hc & Mates)]%in_wanted; [easy|].
  now destruct (mates_coloured _ _ _ _ _ Ranked Hc Mates) as [?%in_colour ?%in_colour].
Qed.

(** The chain goes to the server of a colour with small blocks, in exchange for 2h of that colour.
    *)
Lemma perfect_partition r bs : ranked r bs -> sum servers r < servers * S top ->
  exists W, together W (wanted bs) /\ fits W /\ moved home W <= 4 * h.
Proof.
  intros Ranked Low. destruct (sum_average servers r) as (c & Hc & Least); [lia|].
  destruct (two_handfuls top (of_colour c) (r c) (bs c) h)
    as (l & l' & Distinct & Inside & L & L' & Blocks);
    [apply NoDup_filter, seq_NoDup|auto|clear - Low Least; nia|easy|now rewrite colour_size|].
  apply NoDup_apart in Distinct as (D & D' & Apart).
  apply incl_app_inv in Inside as [Inside Inside'].
  rewrite <- (count_members n) in L, L' by (auto;
    now intros p ?%Inside%in_colour || now intros p ?%Inside'%in_colour).
  assert (Left : count n (between (k - h) k) = h) by (rewrite count_between; auto; lia).
  assert (Right : count n (between k (k + h)) = h) by (rewrite count_between; auto; lia).
  set (W p := if chained p then c else if member l p then 0 else if member l' p then 1 else home p).
  assert (Cases : forall p, p < n ->
    let kind := (between (k - h) k p, between k (k + h) p, member l p, member l' p, home p, W p) in
    kind = (true, false, false, false, 0, c) \/ kind = (false, true, false, false, 1, c) \/
    kind = (false, false, true, false, c, 0) \/ kind = (false, false, false, true, c, 1) \/
    kind = (false, false, false, false, home p, home p)).
  { intros p Hp. pose proof (home_by_position Two On Full p Hp) as Place. unfold W.
    destruct (member_spec l p) as [M|], (member_spec l' p) as [M'|]; [now apply Apart in M|
      apply Inside, in_colour in M as (_ & -> & [Out _]%coloured_stays)|
      apply Inside', in_colour in M' as (_ & -> & [Out _]%coloured_stays)|]; auto; try revert Out;
    clear - Half Place; unfold between; compare_all; try easy; try lia; auto 6;
    destruct Place as [[-> ?]|[[-> ?]|[? ?]]]; auto; lia. }
  exists W. split; [|split; [split|]].
  - intros p q [Link%(chain_ends Two On Full h Half)|(d & Hd & Mates)]%in_wanted; unfold W.
    { now destruct Link as [[_ ->] [_ ->]]. }
    destruct (mates_coloured _ _ _ _ _ Ranked Hd Mates)
      as [(? & Hp & P)%in_colour (? & Hq & Q)%in_colour].
    apply coloured_stays in P as [-> _], Q as [-> _]; auto. rewrite Hp, Hq.
    destruct (Nat.eq_dec d c) as [->|]; [now destruct (Blocks p q Mates) as [-> ->]|].
    assert (Other : forall x m, home x = d -> incl m (of_colour c) -> member m x = false)
      by (intros x m ? Sub; destruct (member_spec m x) as [?%Sub%in_colour|]; auto; lia).
    now rewrite !Other.
  - intros p ?%On. unfold W. destruct (chained p), (member l p), (member l' p); lia.
  - intros s. rewrite <- (proj2 (home_fits On Full) s).
    enough (load W s + Nat.b2n (0 =? s) * count n (between (k - h) k) +
        Nat.b2n (1 =? s) * count n (between k (k + h)) +
        Nat.b2n (c =? s) * count n (member l) + Nat.b2n (c =? s) * count n (member l') =
      load home s + Nat.b2n (c =? s) * count n (between (k - h) k) +
        Nat.b2n (c =? s) * count n (between k (k + h)) +
        Nat.b2n (0 =? s) * count n (member l) + Nat.b2n (1 =? s) * count n (member l')) as E
      by (rewrite L, L', Left, Right in E; clear - E; lia).
    unfold load. termwise p Hp. destruct (Cases p Hp) as [E|[E|[E|[E|E]]]]; clearbody W; clear - E;
      injection E; intros; repeat match goal with H : _ = _ |- _ => rewrite H; clear H end;
      cbn [Nat.b2n]; lia.
  - transitivity (count n (between (k - h) k) + count n (between k (k + h)) + count n (member l) +
      count n (member l')); [|lia].
    unfold moved. termwise p Hp. destruct (Cases p Hp) as [E|[E|[E|[E|E]]]]; clearbody W; clear - E;
      injection E; intros; repeat match goal with H : _ = _ |- _ => rewrite H; clear H end;
        by_cases.
Qed.

(** No server has room for most of two colours, or for most of one and the chain. *)
Lemma some_colour_is_spread X : on_servers X -> (forall s, 10 * load X s <= 11 * k) ->
  together X (chain h) -> exists c, c < servers /\ forall s, B <= off X s (of_colour c).
Proof.
  intros Placed Loads Gathered. pose proof (chain_gathered Two On Full h Half X Gathered) as Chain.
  set (z := X (process_at (k - h))) in *.
  assert (Hz : z < servers) by (apply Placed, process_at_spec; auto; lia).
  set (here c s := count n (fun p => (home p =? c) && (coloured p && (X p =? s)))).
  set (mostly c s := w - B + 1 <=? here c s).
  assert (One : forall s, count servers (fun c => mostly c s) + Nat.b2n (s =? z) <= 1).
  { intros s. assert (Most : (w - B + 1) * count servers (fun c => mostly c s) <=
      count n (fun p => coloured p && (X p =? s))).
    { rewrite (count_by home servers n) by easy. unfold count at 1. rewrite sum_scale.
      apply sum_le. intros c _. fold (here c s). unfold mostly. by_cases. }
    assert (All : count n (fun p => coloured p && (X p =? s)) + Nat.b2n (s =? z) * count n chained
      <= load X s).
    { unfold load. termwise p Hp. generalize (Chain p Hp) (coloured_stays p Hp). clear.
      destruct (coloured p), (chained p); compare_all; intuition (lia || easy). }
    rewrite count_between in All by (auto; lia). specialize (Loads s).
    replace (k + h - (k - h)) with (2 * h) in All by lia. revert Most Tight. generalize (w - B + 1).
    clear - All Loads. destruct (count servers _) as [|[|]], (s =? z); cbn [Nat.b2n] in *; lia. }
  destruct (sum_average servers (fun c => count servers (mostly c))) as (c & Hc & Least); [lia|].
  assert (Few : sum servers (fun c => count servers (mostly c)) + count servers (fun s => s =? z) <=
    sum servers (fun _ => 1)).
  { unfold count. rewrite sum_swap, sum_add. apply sum_le. intros s _. apply One. }
  rewrite count_single, sum_const in Few by easy. exists c. split; [easy|]. intros s.
  assert (here c s < w - B + 1).
  { destruct (le_lt_dec servers s) as [|Hs].
    - unfold here. rewrite count_zero; [lia|]. intros p ?%Placed. destruct (coloured p); by_cases.
    - apply Nat.leb_gt, not_true_is_false. intros Yes%(count_positive servers (mostly c) s Hs).
      clear - Yes Few Least. nia. }
  enough (here c s + off X s (of_colour c) = w) by lia.
  rewrite <- (colour_size c Hc), <- (among_all (fun _ => true) _ true) by easy.
  unfold here, off, of_colour. rewrite !among_filter. termwise p Hp.
  destruct (coloured p); by_cases.
Qed.

Context (A : algorithm) (Augmented : forall σ, σ <> [] -> well_formed σ -> learning_restriction σ ->
  on_servers (A σ) /\ forall s, 10 * load (A σ) s <= 11 * k).
Notation paid σ := (cost σ (online A σ)).

Lemma within_limit r bs σ : ranked r bs -> sum servers r < servers * S top -> incl σ (wanted bs) ->
  on_servers (current A σ) /\ forall s, 10 * load (current A σ) s <= 11 * k.
Proof.
  intros Ranked Low Within. destruct σ as [|x σ].
  - split; [easy|]. intros s. cbn [current]. rewrite (proj2 (home_fits On Full) s). lia.
  - destruct (perfect_partition r bs Ranked Low) as (W & Whole & Fits & _).
    apply Augmented; [easy|now intros u v ?%Within%(wanted_well_formed r)|].
    exists W. split; [now intros u v ?%Within%Whole|easy].
Qed.

(** After j rounds the algorithm has paid j·B/2, unless the adversary has given up at N. *)
Lemma rounds N j : j < servers * S top -> exists σ r bs, ranked r bs /\ sum servers r <= j /\
  incl σ (wanted bs) /\ length σ <= paid σ /\
  (N <= length σ \/ together (current A σ) (wanted bs) /\ j * B <= 2 * paid σ).
Proof.
  induction j as [|j IH]; intros Hj.
  { set (bs c := map (fun p => [p]) (of_colour c)).
    assert (Ranked : ranked (fun _ => 0) bs) by (intros c _; apply undivided).
    destruct (ask_until_gathered A (wanted bs) N [] (wanted_well_formed _ _ Ranked))
      as (σ & ? & ? & _ & Enough); [easy..|].
    exists σ, (fun _ => 0), bs. rewrite sum_zero by easy. do 4 (split; [easy|]).
    destruct Enough; [auto|right; split; [easy|apply Nat.le_0_l]]. }
  destruct IH as (σ & r & bs & Ranked & Low & Within & Each & [Enough|[Whole Paid]]);
    [lia|exists σ, r, bs; auto 6|].
  destruct (within_limit r bs σ) as [Placed Loads]; [auto; lia..|].
  destruct (some_colour_is_spread _ Placed Loads) as (c & Hc & Spread); [intros u v ?;
    apply Whole, in_wanted; auto|].
  destruct (raise top (of_colour c) (r c) (bs c) (current A σ))
    as (joined & Divided & Coarser & Costly);
    [now rewrite colour_size|auto|intros u v ?; apply Whole, in_wanted; eauto|easy|].
  set (r' d := r d + Nat.b2n (d =? c)). set (bs' d := if d =? c then joined else bs d).
  assert (Ranked' : ranked r' bs').
  { intros d Hd. unfold r', bs'. compare_all; subst; rewrite ?Nat.add_1_r, ?Nat.add_0_r; auto. }
  destruct (ask_until_gathered A (wanted bs') N σ (wanted_well_formed _ _ Ranked'))
    as (τ & ? & ? & More & Enough); auto.
  { intros x [|(d & ? & ?)]%Within%in_wanted; apply in_wanted; auto. right. exists d. unfold bs'.
    compare_all; subst; auto. }
  exists τ, r', bs'. split; [easy|]. split.
  { unfold r'. rewrite <- sum_add. fold (count servers (fun d => d =? c)).
    rewrite count_single; lia. }
  do 2 (split; [easy|]). destruct Enough as [|Whole']; [auto|right; split; [easy|]].
  assert (Round : B <= 2 * moving (current A σ) (current A τ) (of_colour c)).
  { apply Costly. intros u v ?. apply Whole', in_wanted. right. exists c. unfold bs'.
    now rewrite Nat.eqb_refl. }
  enough (moving (current A σ) (current A τ) (of_colour c) <= moved (current A σ) (current A τ))
    by lia.
  unfold moving, of_colour, moved. rewrite among_filter. termwise p Hp. clear.
  destruct (coloured p); by_cases.
Qed.

Lemma the_game : exists σ Y W, well_formed σ /\ fits Y /\ together W σ /\ fits W /\
  (servers * S top - 1) * B <= 2 * paid σ /\ cost σ (fun _ => W) <= 4 * h /\
  (cost σ (fun _ => Y) <= 3 * Nat.sqrt (paid σ) \/ cost σ (fun _ => Y) <= 4 * h /\ B <=
    Nat.sqrt (paid σ)).
Proof.
  set (j := servers * S top - 1). assert (Hj : j < servers * S top) by lia.
  destruct (rounds (j * B) j Hj) as (σ & r & bs & Ranked & Low & Within & Each & Enough).
  destruct (perfect_partition r bs Ranked) as (W & Whole & Fits & Moves); [lia|].
  assert (together W σ) by now intros u v ?%Within%Whole.
  assert (cost σ (fun _ => W) <= 4 * h) by (rewrite static_cost, remote_in_together; auto; lia).
  assert (well_formed σ) by now intros u v ?%Within%(wanted_well_formed r).
  assert (j * B <= 2 * paid σ) by (destruct Enough; lia).
  set (s := Nat.sqrt (paid σ)). destruct (le_lt_dec B s); [exists σ, W, W; auto 10|].
  destruct (cheap_cut Two On Full h Half σ s) as (cut & x & ? & Seldom & ?); [lia| |].
  { intros [p q] [Link|(c & Hc & Mates)]%Within%in_wanted.
    - apply (one_shift_cuts_a_link Two On Full h); auto. lia.
    - destruct (mates_coloured _ _ _ _ _ Ranked Hc Mates)
        as [(? & ? & P)%in_colour (? & ? & Q)%in_colour].
      apply coloured_stays in P as [_ P], Q as [_ Q]; auto. rewrite sum_zero; auto. intros i Hi.
      unfold remote. cbn [fst snd]. rewrite P, Q by lia. by_cases. }
  assert (x <= s) by (pose proof (Nat.sqrt_spec' (paid σ)) as Root; fold s in Root;
    clear - Root Seldom Each; nia).
  exists σ, (shifted cut), W. split; [easy|]. split; [apply shifted_fits; auto; lia|].
  do 4 (split; [easy|]). left. fold s. lia.
Qed.
End Colours.

Lemma sizes k : 10 <= k -> exists top h w, let B := 2 ^ top in
  Nat.divide B h /\ Nat.divide B w /\ (B - 1 + w + h <= k /\ B <= h /\ 2 * h <= w) /\
  (11 * k < 10 * (2 * (w - B + 1)) /\ 11 * k < 10 * (w - B + 1 + 2 * h)) /\
  4 * h <= k /\ k < 64 * B /\ Nat.log2 k <= 5 * S top.
Proof.
  intros Ten. set (B := 2 ^ (Nat.log2 k - 5)). set (h := B * (k / (4 * B))).
  exists (Nat.log2 k - 5), h, (B * ((k + 1) / B) - B - h). fold B. cbv zeta.
  split; [apply Nat.divide_factor_l|].
  split; [repeat apply Nat.divide_sub_r; auto using Nat.divide_refl; apply Nat.divide_factor_l|].
  assert (Scale : (B = 1 \/ 32 * B <= k) /\ k < 64 * B).
  { destruct (Nat.log2_spec k) as [Low High]; [lia|]. destruct (le_lt_dec 5 (Nat.log2 k)).
    - replace (Nat.log2 k) with (5 + (Nat.log2 k - 5)) in Low, High by lia.
      rewrite Nat.pow_succ_r' in High. rewrite Nat.pow_add_r in Low, High. fold B in Low, High.
      change (2 ^ 5) with 32 in *. lia.
    - assert (2 ^ S (Nat.log2 k) <= 2 ^ 5) by (apply Nat.pow_le_mono_r; lia).
      change (2 ^ 5) with 32 in *. unfold B. replace (Nat.log2 k - 5) with 0 by lia.
      change (2 ^ 0) with 1. lia. }
  subst h. clearbody B.
  pose proof (Nat.div_mod_eq k (4 * B)). pose proof (Nat.mod_upper_bound k (4 * B)).
  pose proof (Nat.div_mod_eq (k + 1) B). pose proof (Nat.mod_upper_bound (k + 1) B). lia.
Qed.

Theorem little_room_costs_more : theorem_1_2.
Proof.
  intros I A Ten Two On Full Augmented.
  destruct (sizes k Ten) as (top & h & w & Hh & Hw & Room & Tight & Quarter & Scale & Log).
  destruct (the_game Two On Full top h w Hh Hw Room Tight A Augmented)
    as (σ & Y & W & ? & ? & ? & ? & Paid & Perfect & Static).
  exists σ, Y, W. do 4 (split; [easy|]). intros paid L. fold paid in Paid, Static.
  assert (Much : k * L <= 1280 * paid).
  { assert (E : L <= 10 * (servers * S top - 1)) by (unfold L; rewrite Log; clear - Two; lia).
    rewrite E, (Nat.lt_le_incl _ _ Scale). clear - Paid. lia. }
  split; [easy|]. split; [rewrite Perfect, Quarter; clear - Much; lia|].
  assert (Root : cost σ (fun _ => Y) <= 64 * Nat.sqrt paid) by (clear - Static Quarter Scale; lia).
  rewrite !Nat.pow_2_r, Much, Root. pose proof (proj1 (Nat.sqrt_spec' paid)) as Square.
  clear - Square. apply (Nat.mul_le_mono_l _ _ paid) in Square. lia.
Qed.
