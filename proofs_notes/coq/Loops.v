(** The loops of the executable model. They are tail-recursive, so that the extracted program needs
    no deep stack. *)
From Flowpart Require Export Counting.

(** Both are the identity. Extraction.v makes them remember results: [table] those for 0 … m − 1 at
    once, and [memo] each one when it is first asked for. *)
Definition table {A} (m : nat) (f : nat -> A) := f.
Definition memo {A} (f : nat -> A) := f.

Fixpoint tally_onto total m (P : nat -> bool) :=
  match m with 0 => total | S i => tally_onto (if P i then S total else total) i P end.
Definition tally m P := tally_onto 0 m P.

Lemma tally_count m P : tally m P = count m P.
Proof.
  enough (forall total, tally_onto total m P = total + count m P) as H by apply H.
  unfold count. induction m; simpl; intros; [lia|]. rewrite IHm. destruct (P m); simpl; lia.
Qed.

(** How many i < m are in each class. Extraction.v counts all classes in one pass. *)
Definition census m (class : nat -> nat) := fun j => count m (fun i => class i =? j).

Fixpoint some m (P : nat -> bool) :=
  match m with 0 => None | S i => if P i then Some i else some i P end.

Lemma some_spec m P :
  match some m P with Some i => i < m /\ P i = true | None => forall i, i < m -> P i = false end.
Proof.
  induction m; simpl; [lia|]. destruct (P m) eqn:E; [auto|].
  destruct (some m P); [intuition lia|]. intros i ?. destruct (Nat.eq_dec i m); [congruence|].
  apply IHm. lia.
Qed.

Lemma some_ext m P P' : (forall i, i < m -> P i = P' i) -> some m P = some m P'.
Proof. induction m; simpl; intros H; [easy|]. rewrite H, IHm; auto. Qed.

(** The i < m with the least weight; of equals, the lowest. *)
Fixpoint least_onto best its m (weight : nat -> nat) :=
  match m with
  | 0 => best
  | S i => let w := weight i in
           if w <=? its then least_onto i w i weight else least_onto best its i weight
  end.
Definition least m weight := least_onto (m - 1) (weight (m - 1)) (m - 1) weight.

Lemma least_spec m weight i : i < m -> least m weight < m /\ weight (least m weight) <= weight i.
Proof.
  assert (H : forall rest best, rest <= best -> let found :=
      least_onto best (weight best) rest weight in
            found <= best /\ forall i, i = best \/ i < rest -> weight found <= weight i).
  { induction rest as [|rest IH]; cbn; intros best ?; [split; [|intros ? [->|]]; lia|].
    destruct (Nat.leb_spec (weight rest) (weight best));
      [destruct (IH rest) as [? Least]|destruct (IH best) as [? Least]]; try lia; split; try lia;
      intros j ?; pose proof (Least j); pose proof (Least rest); pose proof (Least best);
      destruct (Nat.eq_dec j rest), (Nat.eq_dec j best); subst; lia. }
  intros. unfold least. destruct (H (m - 1) (m - 1)) as [? Least]; auto. split; [|apply Least]; lia.
Qed.

Fixpoint from_to {A} (step : nat -> A -> A) from steps (x : A) :=
  match steps with 0 => x | S rest => from_to step (S from) rest (step from x) end.
