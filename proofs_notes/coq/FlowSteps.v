(** The shape of FLOW's state, and an induction over runs that takes one event at a time. *)
From Flowpart Require Export Counting.

Section FlowSteps.
Context {I : instance}.

Definition own p := Build_route p [].
Definition tip r := match pulls r with [] => origin r | (_, q) :: _ => q end.

(** Each route ends at its process, and begins at a linked process of the same procedure. *)
Definition rooted s := forall p r, p < n -> route_of s p = Some r ->
  tip r = p /\ origin r < n /\ procedure_of s (origin r) = procedure_of s p /\
  route_of s (origin r) = Some (own (origin r)).

(** What [serve] does to two processes of one procedure. *)
Inductive event t u v s : flow -> Prop :=
| idle : same_colour s u s v = true -> event t u v s s
| pulled host guest r : (host, guest) = (u, v) \/ (guest, host) = (u, v) ->
    route_of s host = Some r -> route_of s guest = None -> event t u v s (pull t guest r s)
| collided r r' : route_of s u = Some r -> route_of s v = Some r' ->
    home (origin r) <> home (origin r') -> event t u v s (collide t r r' s).

Lemma serve_event t u v s : event t u v s (serve t u v s).
Proof.
  unfold serve. destruct (route_of s u) eqn:U, (route_of s v) eqn:V; compare_all;
    eauto using event; apply idle; unfold same_colour, colour; rewrite U, V; simpl; by_cases.
Qed.

Lemma serve_idle t u v s : same_colour s u s v = true -> serve t u v s = s.
Proof.
  unfold serve, same_colour, colour. destruct (route_of s u), (route_of s v); simpl; by_cases.
Qed.

Lemma merge_route u v s : route_of (merge u v s) = route_of s.
Proof. unfold merge. by_cases. Qed.

Lemma merge_collisions u v s : collisions (merge u v s) = collisions s.
Proof. unfold merge. by_cases. Qed.

Lemma merge_procedure u v s p : procedure_of (merge u v s) p =
  if procedure_of s p =? procedure_of s v then procedure_of s u else procedure_of s p.
Proof. unfold merge. compare_all; simpl; by_cases. Qed.

Lemma merge_joins u v s : procedure_of (merge u v s) u = procedure_of (merge u v s) v.
Proof. rewrite !merge_procedure. by_cases. Qed.

Lemma serve_procedure t u v s : procedure_of (serve t u v s) = procedure_of s.
Proof. now destruct (serve_event t u v s). Qed.

Lemma linked_own s p : route_of s p = Some (own p) -> linked s p = true.
Proof. unfold linked. now intros ->. Qed.

Lemma linked_route s p : rooted s -> p < n -> linked s p = true -> route_of s p = Some (own p).
Proof.
  unfold linked. intros R Hp. destruct (route_of s p) as [[o []]|] eqn:E; try easy.
  apply R in E as [<- _]; auto.
Qed.

Lemma linked_origin s p r : rooted s -> p < n -> route_of s p = Some r ->
  linked s p = (p =? origin r).
Proof.
  intros R Hp E. destruct (R _ _ Hp E) as (_ & _ & _ & Own). compare_all.
  - apply linked_own. congruence.
  - destruct (linked s p) eqn:L; auto. apply linked_route in L; auto. rewrite L in E.
    now injection E as <-.
Qed.

(** Whom a collision leaves in a coloured cluster. *)
Lemma collide_route t r r' s p r0 : route_of (collide t r r' s) p = Some r0 ->
  route_of s p = Some r0 /\
  (procedure_of s p = procedure_of s (origin r) -> linked s p = true /\ p <> origin r /\
      p <> origin r').
Proof. simpl. destruct (linked s p); simpl; by_cases. Qed.

Lemma collide_keeps t r r' s p : procedure_of s p <> procedure_of s (origin r) ->
  route_of (collide t r r' s) p = route_of s p.
Proof. simpl. by_cases. Qed.

Lemma merge_rooted u v s : rooted s -> rooted (merge u v s).
Proof.
  intros R p r. rewrite merge_route, !merge_procedure. intros Hp E.
  now destruct (R p r Hp E) as (? & ? & -> & ?).
Qed.

Lemma event_rooted t u v s s' : event t u v s s' -> u < n -> v < n ->
  procedure_of s u = procedure_of s v -> rooted s -> rooted s'.
Proof.
  intros [_|host guest r Pair Host Guest|r r' U V Differ] Hu Hv Same R p r0 Hp; auto.
  - assert (host < n /\ procedure_of s host = procedure_of s guest) as [Hh Shared]
      by (destruct Pair as [[= -> ->]|[= -> ->]]; auto).
    simpl. destruct (Nat.eqb_spec p guest) as [->|].
    + intros [= <-]. destruct (R _ _ Hh Host) as (? & ? & ? & ?). simpl. repeat split; by_cases.
    + intros E. destruct (R _ _ Hp E) as (? & ? & ? & ?). repeat split; by_cases.
  - intros E. destruct (collide_route _ _ _ _ _ _ E) as [Old Stays].
    destruct (R _ _ Hp Old) as (? & ? & Inst & ?). repeat split; auto.
    destruct (Nat.eq_dec (procedure_of s p) (procedure_of s (origin r))) as [In|Out].
    + destruct (Stays In) as [L _]. apply linked_route in L; auto.
      assert (r0 = own p) as -> by congruence. exact E.
    + rewrite collide_keeps; congruence.
Qed.

Lemma runs_rooted label σ s changes : runs label σ s changes -> rooted s.
Proof.
  induction 1; [intros p r ? [= <-]; auto|now apply merge_rooted|].
  eapply event_rooted; eauto using serve_event, merge_joins, merge_rooted.
Qed.
End FlowSteps.
