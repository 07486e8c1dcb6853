(** Every change of `two-eps` replaces components c and d by a new c, where d may be c. What it
    keeps and what it costs is decided there alone. *)
From Flowpart Require Export Pieces.

Section Update.
Context {I : instance} {Legal : legal I}.

Definition with_flow s fl := Build_state fl (large s) (seat_of s).

Lemma reflow_with_flow s fl : reflow s fl = with_flow s fl.
Proof. now destruct fl. Qed.

Definition confined s fl c d := forall p, p < n ->
  if (component s p =? c) || (component s p =? d) then procedure_of fl p = c
  else procedure_of fl p = component s p /\ route_of fl p = route_of (flow_of s) p.

Lemma same_flow_confined s c : confined s (flow_of s) c c.
Proof. intros p _. unfold component. by_cases. Qed.

Definition moved_in s s' e :=
  count n (fun p => (component s p =? e) && negb (server s p =? server s' p)).

Lemma moved_in_size s s' e : moved_in s s' e <= size_in (flow_of s) e.
Proof. unfold moved_in, size_in, component. termwise p Hp. by_cases. Qed.

Context (s : state) (fl : flow) (c d : nat) (is_large : bool) (seats : nat -> seat).
Let s' := reseat (with_flow s fl) c is_large seats.
Context (Confined : confined s fl c d).

Definition both (f : nat -> nat) := f c + if d =? c then 0 else f d.

Lemma reseated p : procedure_of fl p = c -> key s' p = key_in fl is_large p /\
  seat_of s' p = seats (key s' p).
Proof.
  intros E. unfold key, component. cbn. unfold table, memo, component. cbn.
  now rewrite E, Nat.eqb_refl.
Qed.

Lemma untouched p : p < n -> procedure_of fl p <> c ->
  component s p <> d /\ procedure_of fl p = component s p /\
    route_of fl p = route_of (flow_of s) p /\
  key s' p = key s p /\ seat_of s' p = seat_of s p.
Proof.
  intros Hp ?. specialize (Confined p Hp). revert Confined. compare_all; try easy. intros [C R].
  unfold key, key_in, component. cbn. unfold table, component. cbn. rewrite R, C. by_cases.
Qed.

Lemma elsewhere e p : e <> c -> e <> d -> p < n ->
  (procedure_of fl p =? e) = (component s p =? e) /\ (component s p = e -> procedure_of fl p <> c).
Proof.
  intros ? ? Hp. specialize (Confined p Hp). revert Confined. compare_all; intuition congruence.
Qed.

Lemma pieces_elsewhere e j : e <> c -> e <> d -> piece_of s' e j = piece_of s e j.
Proof.
  intros Hc Hd.
  assert (Same : forall p, p < n -> member s' e j p = member s e j p /\
            (member s e j p = true -> linked fl p = linked (flow_of s) p /\
                seat_of s' p = seat_of s p)).
  { intros p Hp. destruct (elsewhere e p) as [C Away]; auto. unfold member, linked.
    change (component s' p) with (procedure_of fl p). rewrite C.
    destruct (Nat.eqb_spec (component s p) e); [|easy].
    now destruct (untouched p) as (_ & _ & -> & -> & ->); auto. }
  unfold piece_of. rewrite !tally_count. f_equal.
  1, 2: apply count_ext; intros p [-> H]%Same; destruct (member s e j p); auto; now destruct H
          as [<- _].
  rewrite (some_ext n _ (member s e j)) by apply Same.
  pose proof (some_spec n (member s e j)) as H. destruct (some _ _); [|easy]. now apply Same.
Qed.

Lemma counts_elsewhere e : e <> c -> e <> d ->
  large s' e = large s e /\ size_in fl e = size_in (flow_of s) e /\
  free_in fl e = free_in (flow_of s) e /\ special_in fl e = special_in (flow_of s) e.
Proof.
  intros Hc Hd. split; [cbn; unfold table; by_cases|].
  repeat split; apply count_ext; intros p Hp; destruct (elsewhere e p) as [-> Away]; auto;
    fold (component s p); compare_all; auto; unfold linked, special;
    now destruct (untouched p) as (_ & _ & -> & _); auto.
Qed.

Lemma emptied : d <> c -> size_in fl d = 0 /\ pairs_in fl d = 0 /\
  forall j, size (piece_of s' d j) = 0.
Proof.
  intros. assert (None : forall p, p < n -> (procedure_of fl p =? d) = false).
  { intros p Hp. compare_all; auto. destruct (untouched p); intuition congruence. }
  assert (size_in fl d = 0) by now apply count_zero. repeat split; auto.
  - unfold pairs_in. pose proof (free_within_size fl d). now replace (free_in fl d) with 0 by lia.
  - intros. rewrite size_count. apply count_zero. intros p Hp. unfold member, component. cbn.
    now rewrite None.
Qed.

Lemma new_piece j (x := piece_of s' c j) : size x = 0 \/ x = with_seat x (seats j).
Proof.
  destruct (seated_spec s' c j) as [[]|(p & _ & C & K & E)]; [auto|right]. fold x in E.
  destruct (reseated p C) as [_ Seat]. rewrite K in Seat. rewrite <- Seat, <- E. now destruct x.
Qed.

Lemma new_potential :
  potential_of s' c = sum (S servers) (fun j => φ j (with_seat (piece_of s' c j) (seats j))).
Proof.
  apply sum_ext. intros j _. destruct (new_piece j) as [E|<-]; [|easy].
  destruct (empty_piece j _ E) as [-> _]. symmetry. now apply empty_piece.
Qed.

Lemma large_now : large s' c = is_large.
Proof. cbn. unfold table. by_cases. Qed.

Lemma update_sound : sound s -> tidy fl ->
  (forall j, j <= servers -> place j (seats j) < servers) ->
  (forall j, balanced j (with_seat (piece_of s' c j) (seats j))) ->
  (is_large = true -> h < pairs_in fl c) -> sound s'.
Proof.
  intros [_ Seats Servers Pieces Large] Tidy Places Balanced Stopped. split; auto.
  - intros p Hp. change (component s' p) with (procedure_of fl p).
    destruct (Nat.eq_dec (procedure_of fl p) c) as [C|C].
    + destruct (reseated p C) as [_ ->]. rewrite C.
      destruct (new_piece (key s' p)) as [E| ->]; [|easy].
      rewrite <- C in E. now apply own_piece in E.
    + destruct (untouched p Hp C) as (? & E & _ & -> & ->).
      rewrite pieces_elsewhere, E by congruence. auto.
  - intros p Hp. rewrite server_place. destruct (Nat.eq_dec (procedure_of fl p) c) as [C|C].
    + destruct (reseated p C) as [K ->]. apply Places. rewrite K.
      apply Nat.lt_succ_r, key_bound; auto using tidy_rooted.
    + destruct (untouched p Hp C) as (_ & _ & _ & -> & ->). now apply Servers.
  - intros e j. destruct (Nat.eq_dec e c) as [->|]; [|destruct (Nat.eq_dec e d) as [->|]].
    + destruct (new_piece j) as [| ->]; [now apply empty_piece|easy].
    + now apply empty_piece, emptied.
    + now rewrite pieces_elsewhere.
  - intros e. change (flow_of s') with fl.
    destruct (Nat.eq_dec e c) as [->|]; [|destruct (Nat.eq_dec e d) as [->|]].
    + rewrite large_now. auto.
    + destruct emptied; auto. lia.
    + unfold pairs_in. destruct (counts_elsewhere e) as (-> & -> & -> & _); auto. apply Large.
Qed.

Lemma update_settled e : e <> c -> settled s e -> settled s' e.
Proof.
  unfold settled. change (flow_of s') with fl. intros ?. destruct (Nat.eq_dec e d) as [->|].
  - destruct emptied as (_ & -> & _); auto. lia.
  - unfold pairs_in. now destruct (counts_elsewhere e) as (-> & _ & -> & _).
Qed.

Lemma sum_updated f f' : c < n -> d < n -> (d <> c -> f' d = 0) ->
  (forall e, e <> c -> e <> d -> f' e = f e) -> sum n f' + both f = sum n f + f' c.
Proof.
  intros Hc Hd Gone Same. unfold both.
  rewrite <- (sum_single n c (f c)), <- (sum_single n c (f' c)),
    <- (sum_single n d (if d =? c then _ else _)) by easy.
  termwise e He. specialize (Same e). compare_all; subst; lia.
Qed.

Lemma update_covers cost : c < n -> d < n ->
  cost + potential_of s' c + both (budget_of s) <= both (potential_of s) + budget_of s' c ->
  covers cost s s'.
Proof.
  intros Hc Hd ?. unfold covers.
  enough (sum n (potential_of s') + both (potential_of s) = sum n (potential_of s) + potential_of
      s' c /\
          sum n (budget_of s') + both (budget_of s) = sum n (budget_of s) + budget_of s' c) by lia.
  split; apply sum_updated; auto; unfold budget_of, potential_of; change (flow_of s') with fl;
    cbv zeta.
  - intros. apply sum_zero. intros. now apply empty_piece, emptied.
  - intros. apply sum_ext. intros. now rewrite pieces_elsewhere.
  - intros (-> & -> & _)%emptied. unfold large_budget, running_budget. destruct (large s' d); lia.
  - intros e ? ?. unfold pairs_in, guests_in.
    now destruct (counts_elsewhere e) as (-> & -> & -> & ->).
Qed.

Lemma update_moves : moved (server s) (server s') <= both (moved_in s s').
Proof.
  assert (H : forall p, p < n -> component s p <> c -> component s p <> d ->
      server s' p = server s p).
  { intros p Hp ? ?. rewrite !server_place. destruct (untouched p) as (_ & _ & _ & -> & ->); auto.
    now apply (elsewhere (component s p)). }
  unfold both, moved, moved_in. destruct (Nat.eqb_spec d c); rewrite ?Nat.add_0_r;
    termwise p Hp; specialize (H p Hp); by_cases.
Qed.

Lemma update_pays : c < n -> d < n ->
  both (moved_in s s') + potential_of s' c + both (budget_of s) <=
    both (potential_of s) + budget_of s' c ->
  pays s s'.
Proof. intros. apply update_covers; auto. pose proof update_moves. lia. Qed.

Lemma joins p : p < n -> component s p = c \/ component s p = d -> procedure_of fl p = c.
Proof. intros Hp. specialize (Confined p Hp). revert Confined. by_cases. Qed.

(** A process moves only if it changes piece, or if its piece travels. *)
Lemma moved_in_travel e : sound s -> e = c \/ e = d ->
  moved_in s s' e <= count n (fun p => (component s p =? e) && negb (key s p =? key s' p)) +
                     sum (S servers) (fun j => travel j (piece_of s e j) (seats j)).
Proof.
  intros Sound He. set (travels p := (key s p =? key s' p) && negb (server s p =? server s' p)).
  enough (count n (fun p => (component s p =? e) && travels p) <=
          sum (S servers) (fun j => travel j (piece_of s e j) (seats j))) as <-
    by (unfold moved_in, travels; termwise p Hp; by_cases).
  rewrite count_by_piece by (auto; apply Sound). apply sum_le. intros j _. unfold travel.
  compare_all.
  - rewrite count_zero; auto. intros p Hp. destruct (member s e j p) eqn:M; auto.
    apply member_spec in M as [C K]. unfold travels.
    rewrite !server_place, (sound_seats s Sound p Hp).
    destruct (reseated p) as [_ ->]; [apply joins; lia|]. rewrite C, K. cbn [andb]. by_cases.
  - rewrite size_count. termwise p Hp. destruct (member s e j p), (travels p); simpl; lia.
Qed.
End Update.
