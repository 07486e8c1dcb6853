(** Lemmas 4.5 and 4.6: what each event does to |F|, |X|, |P| and the update cost of a procedure. *)
From Flowpart Require Export FlowSteps.

Section FlowCost.
Context {I : instance}.

Definition size_in s c := count n (fun p => procedure_of s p =? c).
Definition recoloured s s' p := negb (same_colour s p s' p).
Definition recoloured_in s s' c := count n (fun p => (procedure_of s p =? c) && recoloured s s' p).

Lemma same_route_same_colour s s' p : route_of s' p = route_of s p -> recoloured s s' p = false.
Proof.
  unfold recoloured, same_colour, colour. intros ->. destruct (route_of s p); simpl; by_cases.
Qed.

Lemma special_is_free s c : special_in s c <= free_in s c.
Proof.
  unfold special_in, free_in, special, linked. termwise p Hp.
  destruct (route_of s p) as [[? []]|]; simpl; by_cases.
Qed.

Lemma free_within_size s c : free_in s c <= size_in s c.
Proof. unfold size_in, free_in. termwise p Hp. destruct (linked s p); by_cases. Qed.

(** How a quantity that adds up over a procedure behaves at a merge. *)
Definition adds_up (measure : flow -> nat -> nat) := forall s u v c,
  let a := procedure_of s u in let b := procedure_of s v in a <> b ->
  measure (merge u v s) c =
  if c =? a then measure s a + measure s b else if c =? b then 0 else measure s c.

Lemma sum_adds_up (weight : flow -> nat -> nat) :
  (forall s u v p, weight (merge u v s) p = weight s p) ->
  adds_up (fun s c => sum n (fun p => if procedure_of s p =? c then weight s p else 0)).
Proof.
  intros W s u v c a b ?. subst a b.
  compare_all; [termwise p Hp|apply sum_zero; intros p Hp|termwise p Hp];
    rewrite merge_procedure, W; by_cases.
Qed.

Lemma count_adds_up (P : flow -> nat -> bool) : (forall s u v p, P (merge u v s) p = P s p) ->
  adds_up (fun s c => count n (fun p => (procedure_of s p =? c) && P s p)).
Proof.
  intros W s u v c a b ?. subst a b.
  compare_all; [termwise p Hp|apply count_zero; intros p Hp|termwise p Hp];
    rewrite merge_procedure, W; by_cases.
Qed.

Lemma merge_linked s u v p : linked (merge u v s) p = linked s p.
Proof. unfold linked. now rewrite merge_route. Qed.

Lemma merge_free : adds_up free_in.
Proof. apply (count_adds_up (fun s p => negb (linked s p))). intros. now rewrite merge_linked. Qed.

Lemma merge_special : adds_up special_in.
Proof. apply (count_adds_up special). intros. unfold special. now rewrite merge_route. Qed.

Lemma merge_size : adds_up size_in.
Proof. now apply (sum_adds_up (fun _ _ => 1)). Qed.

Lemma merge_cost changes : adds_up (fun s => cost_in s changes).
Proof. now apply (sum_adds_up (fun _ => changes)). Qed.

Lemma merge_paths : adds_up paths_in.
Proof.
  intros s u v c a b ?. subst a b. unfold paths_in. rewrite merge_collisions.
  induction (collisions s) as [|[[r ?] ?] ? IH]; simpl; [by_cases|].
  rewrite merge_procedure. revert IH. compare_all; simpl; by_cases.
Qed.

Lemma pull_counts t guest r s c (s' := pull t guest r s) (here :=
    Nat.b2n (procedure_of s guest =? c)) :
  guest < n -> route_of s guest = None ->
  free_in s' c = free_in s c /\ special_in s' c + here = special_in s c /\
    recoloured_in s s' c = here.
Proof.
  intros Hg Guest. rewrite <- (sum_single n guest here Hg). subst s' here.
  unfold free_in, special_in, recoloured_in, recoloured, same_colour, colour, special, linked.
  repeat split; termwise p Hp; simpl; destruct (Nat.eqb_spec p guest) as [->|]; rewrite ?Guest;
    try destruct (route_of s p); simpl; by_cases.
Qed.

Lemma collide_counts t r r' s u v (s' := collide t r r' s) (a := procedure_of s u) :
  rooted s -> u < n -> v < n -> procedure_of s v = a ->
  route_of s u = Some r -> route_of s v = Some r' -> home (origin r) <> home (origin r') ->
  procedure_of s (origin r) = a /\ free_in s' a = free_in s a + 2 /\
    special_in s' a = free_in s a + 2 /\
  recoloured_in s s' a + special_in s a = free_in s a + 2.
Proof.
  intros Rooted Hu Hv Same U V Differ.
  destruct (Rooted _ _ Hu U) as (_ & Ho & Inst & Own), (Rooted _ _ Hv V)
    as (_ & Ho' & Inst' & Own').
  split; [easy|]. replace 2 with (count n (fun p => p =? origin r) + count n (fun p =>
      p =? origin r'))
    by now rewrite !count_single.
  assert (origin r <> origin r') by congruence. subst s' a.
  unfold free_in, special_in, recoloured_in, recoloured, same_colour, colour, special, linked.
  repeat split; termwise p Hp; simpl; unfold linked;
    (destruct (Nat.eqb_spec p (origin r)) as [->|]; [rewrite Own|
     destruct (Nat.eqb_spec p (origin r')) as [->|]; [rewrite Own'|
     destruct (route_of s p) as [[? []]|]]]); simpl; compare_all; simpl; by_cases.
Qed.

Lemma event_elsewhere t u v s s' p : event t u v s s' -> rooted s -> u < n ->
  procedure_of s u = procedure_of s v -> procedure_of s p <> procedure_of s u ->
  route_of s' p = route_of s p.
Proof.
  intros [_|host guest r [[= -> ->]|[= -> ->]] _ _|r r' U _ _] Rooted Hu ? ?;
    try (simpl; by_cases; fail).
  apply collide_keeps. destruct (Rooted _ _ Hu U) as (_ & _ & ? & _). congruence.
Qed.

Lemma same_routes_same_counts s s' c : procedure_of s' = procedure_of s ->
  (forall p, procedure_of s p = c -> route_of s' p = route_of s p) ->
  free_in s' c = free_in s c /\ special_in s' c = special_in s c /\ recoloured_in s s' c = 0.
Proof.
  intros Inst Same. unfold free_in, special_in, linked, special. rewrite Inst.
  repeat split; [apply count_ext..|apply count_zero]; intros p _; compare_all; auto;
    [now rewrite Same..|auto using same_route_same_colour].
Qed.

Definition within_bounds s changes c :=
  free_in s c = 2 * paths_in s c /\
  2 * (cost_in s changes c + special_in s c) <= free_in s c * free_in s c + 2 * free_in s c.

Lemma merge_within_bounds s changes u v :
  (forall c, within_bounds s changes c) -> forall c, within_bounds (merge u v s) changes c.
Proof.
  intros H c. destruct (Nat.eq_dec (procedure_of s u) (procedure_of s v)) as [E|].
  - unfold merge. now rewrite E, Nat.eqb_refl.
  - unfold within_bounds. rewrite merge_free, merge_special, merge_paths, (merge_cost changes)
      by easy.
    destruct (H (procedure_of s u)), (H (procedure_of s v)), (H c). compare_all; split; nia.
Qed.

Lemma serve_within_bounds s changes t u v c (s' := serve t u v s) :
  rooted s -> u < n -> v < n -> procedure_of s u = procedure_of s v -> within_bounds s changes c ->
  within_bounds s' (fun p => changes p + Nat.b2n (recoloured s s' p)) c.
Proof.
  intros Rooted Hu Hv Same [Free Cost]. unfold within_bounds.
  replace (cost_in s' _ c) with (cost_in s changes c + recoloured_in s s' c).
  2: { unfold cost_in, recoloured_in, s'. rewrite serve_procedure. termwise p Hp. by_cases. }
  pose proof (serve_event t u v s) as Event. fold s' in Event. clearbody s'.
  pose proof (fun p => event_elsewhere _ _ _ _ _ p Event Rooted Hu Same) as Elsewhere.
  destruct Event as [_|host guest r Pair _ Guest|r r' U V Differ].
  - destruct (same_routes_same_counts s s c) as (_ & _ & ->); auto. lia.
  - destruct (pull_counts t guest r s c) as (-> & ? & ->); [destruct Pair; congruence|easy|].
    split; [exact Free|lia].
  - destruct (collide_counts t r r' s u v) as (Inst & F & X & ?); auto.
    unfold paths_in in *. cbn [collisions collide filter procedure_of]. rewrite Inst.
    destruct (Nat.eqb_spec (procedure_of s u) c) as [<-|].
    + rewrite F, X. cbn [length]. split; nia.
    + destruct (same_routes_same_counts s (collide t r r' s) c) as (-> & -> & ->); auto; [|lia].
      intros. apply Elsewhere. congruence.
Qed.

Lemma runs_within_bounds label σ s changes : runs label σ s changes ->
  forall c, within_bounds s changes c.
Proof.
  induction 1; [|now apply merge_within_bounds|]; intros c.
  - unfold within_bounds, free_in, special_in, cost_in.
    rewrite !count_zero, sum_zero; simpl; intros; by_cases.
  - replace (same_colour f) with (same_colour (merge u v f)) by (unfold merge; by_cases).
    apply serve_within_bounds;
      eauto using merge_rooted, runs_rooted, merge_joins, merge_within_bounds.
Qed.

Lemma paths_add_up label σ s changes : runs label σ s changes ->
  (forall p, p < n -> procedure_of s p < n) ->
  sum n (paths_in s) = length (paths s).
Proof.
  intros Run Labels.
  assert (Origins : forall r t r', In (r, t, r') (collisions s) -> origin r < n).
  { clear Labels. induction Run as [| |σ s changes u v Run IH Hu];
      [easy|now rewrite merge_collisions|].
    apply runs_rooted, (merge_rooted u v) in Run. rewrite <- (merge_collisions u v) in IH. subst f'.
    destruct (serve_event (S (length σ)) u v (merge u v s)) as [| |r r' U]; auto.
    intros ? ? ? [[= <- _ _]|]; eauto. eapply Run; [apply Hu|easy]. }
  unfold paths_in, paths. rewrite map_length.
  induction (collisions s) as [|[[r t] r'] rest IH]; [now apply sum_zero|].
  cbn [length]. rewrite <- IH by eauto using in_cons.
  rewrite <- Nat.add_1_l, <- (count_single n (procedure_of s (origin r))) by eauto using in_eq.
  termwise c Hc. simpl. by_cases.
Qed.
End FlowCost.

Theorem cost_within_both_squares : lemma_4_6.
Proof.
  intros I label σ s changes c Run. destruct (runs_within_bounds _ _ _ _ Run c) as [E ?].
  split; auto. rewrite E in *. nia.
Qed.
