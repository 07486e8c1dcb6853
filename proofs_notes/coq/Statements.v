(** What is proved of "Tight Bounds for Online Balanced Partitioning in the Generalized Learning
    Model". Theorems.v proves each statement here under the same name. Processes and servers count
    from 0, and requests from 1. Every number is a natural number. *)
From Coq Require Import Arith Bool List.
Import ListNotations.

Fixpoint sum (m : nat) (f : nat -> nat) := match m with 0 => 0 | S i => sum i f + f i end.
Definition count m (P : nat -> bool) := sum m (fun i => Nat.b2n (P i)).

Definition placement := nat -> nat.                (* the server of each process *)
Notation request := (nat * nat)%type.
Definition schedule := nat -> placement.           (* where request t is served, for t ≥ 1 *)
Definition algorithm := list request -> placement. (* from the requests so far, with the latest *)
Class instance := { n : nat; k : nat; servers : nat; home : placement }.

Section Definitions.
Context {I : instance}.

(** * The model (section 2) *)
Definition load (X : placement) s := count n (fun p => X p =? s).
Definition on_servers (X : placement) := forall p, p < n -> X p < servers.
Definition fits X := on_servers X /\ forall s, load X s <= k.
Definition moved (X Y : placement) := count n (fun p => negb (X p =? Y p)).
Definition remote (X : placement) (r : request) := Nat.b2n (negb (X (fst r) =? X (snd r))).
Definition at_time (X : schedule) t := match t with 0 => home | _ => X t end.
Definition cost (σ : list request) (X : schedule) :=
  sum (length σ) (fun t => moved (at_time X t) (X (S t)) + remote (X (S t)) (nth t σ (0, 0))).
Definition online (A : algorithm) σ : schedule := fun t => A (firstn t σ).

Definition well_formed (σ : list request) := forall u v, In (u, v) σ -> u < n /\ v < n.
Definition together (X : placement) (σ : list request) := forall u v, In (u, v) σ -> X u = X v.
Definition learning_restriction σ := exists X, together X σ /\ fits X.
(** Weaker: no component is above k, but the components may need more servers than there are. *)
Definition components_within_k σ := exists X, together X σ /\ forall s, load X s <= k.

(** * The time-expanded graph (section 4.1). A path is the list of its nodes. *)
Inductive node := Server (s : nat) | Node (p t : nat).
Definition node_at p t := match t with 0 => Server (home p) | _ => Node p t end.
Inductive edge (σ : list request) : node -> node -> Prop :=
| migration p t : p < n -> t < length σ -> edge σ (node_at p t) (Node p (S t))
| communication u v t : nth_error σ t = Some (u, v) -> edge σ (Node u (S t)) (Node v (S t)).
Inductive walk σ : node -> node -> list node -> Prop :=
| walk_stay x : walk σ x x [x]
| walk_step x y z w : edge σ x y \/ edge σ y x -> walk σ y z w -> walk σ x z (x :: w).
Definition path σ x y w := walk σ x y w /\ NoDup w.
Definition passes (w : list node) x y := exists before after, w = before ++ x :: y :: after.
Definition edge_disjoint w w' := forall x y, passes w x y -> ~ passes w' x y /\ ~ passes w' y x.
Definition certificate σ (P : list (list node)) :=
  (forall w, In w P -> exists s s', s <> s' /\ path σ (Server s) (Server s') w) /\
  ForallOrdPairs edge_disjoint P.

(** * FLOW (section 4.3), with the instance merges of section 6.2.2 *)
(** Q(p) begins in the column of [origin], and changes to the column of q at each (t, q) of
    [pulls], which has the latest first. [Q r t] lists its nodes up to time t. *)
Record route := { origin : nat; pulls : list (nat * nat) }.
Definition column p from to := map (node_at p) (seq from (S to - from)).
Fixpoint climb p pulls to :=
  match pulls with [] => column p 0 to | (t, q) :: earlier => climb p earlier t ++ column q t to end.
Definition Q r t := climb (origin r) (pulls r) t.

Record flow := {
  instance_of : nat -> nat;                 (* processes with one label share an instance *)
  route_of : nat -> option route;           (* None in the instance's special cluster X *)
  collisions : list (route * nat * route) }.
Definition paths s := map (fun '(r, t, r') => Q r t ++ rev (Q r' t)) (collisions s).
Definition colour s p := option_map (fun r => home (origin r)) (route_of s p).
Definition special s p := match route_of s p with None => true | _ => false end.
Definition linked s p := match route_of s p with Some {| pulls := [] |} => true | _ => false end.
Definition same_colour s p s' q :=
  match colour s p, colour s' q with Some c, Some d => c =? d | None, None => true | _, _ => false end.

Definition start label := Build_flow label (fun p => Some (Build_route p [])) [].
Definition merge u v s :=
  let a := instance_of s u in let b := instance_of s v in
  if a =? b then s else
  Build_flow (fun p => if instance_of s p =? b then a else instance_of s p) (route_of s) (collisions s).
Definition pull t q r s :=
  let longer := Build_route (origin r) ((t, q) :: pulls r) in
  Build_flow (instance_of s) (fun p => if p =? q then Some longer else route_of s p) (collisions s).
Definition collide t r r' s :=
  let free p := negb (linked s p) || (p =? origin r) || (p =? origin r') in
  let recalled p := (instance_of s p =? instance_of s (origin r)) && free p in
  Build_flow (instance_of s) (fun p => if recalled p then None else route_of s p)
             ((r, t, r') :: collisions s).
Definition serve t u v s :=                 (* the three cases of section 4.3.1 *)
  match route_of s u, route_of s v with
  | None, None => s
  | Some r, None => pull t v r s
  | None, Some r => pull t u r s
  | Some r, Some r' => if home (origin r) =? home (origin r') then s else collide t r r' s
  end.

(** [runs label σ s changes]: σ can lead to s, changing the colour of p [changes p] times. Any
    request may be skipped, which covers every rule for stopping. Section 4 has one instance,
    [label := fun _ => 0], and section 6 begins with one for each process, [label := fun p => p]. *)
Inductive runs label : list request -> flow -> (nat -> nat) -> Prop :=
| started : runs label [] (start label) (fun _ => 0)
| skipped σ s changes u v : runs label σ s changes -> u < n -> v < n ->
    runs label (σ ++ [(u, v)]) (merge u v s) changes
| served σ s changes u v : runs label σ s changes -> u < n -> v < n ->
    let s' := serve (S (length σ)) u v (merge u v s) in
    runs label (σ ++ [(u, v)]) s' (fun p => changes p + Nat.b2n (negb (same_colour s p s' p))).

(** |F|, |X|, |P| and the update cost of the instance with label c. *)
Definition free_in s c := count n (fun p => (instance_of s p =? c) && negb (linked s p)).
Definition special_in s c := count n (fun p => (instance_of s p =? c) && special s p).
Definition paths_in s c :=
  length (filter (fun '(r, _, _) => instance_of s (origin r) =? c) (collisions s)).
Definition cost_in s changes c := sum n (fun p => if instance_of s p =? c then changes p else 0).
End Definitions.

(** * The statements *)
(** The schedule need not respect any capacity. *)
Definition lemma_4_1 := forall (I : instance) σ P (X : schedule),
  certificate σ P -> length P <= cost σ X.

(** Invariant 4.2 holds throughout: Lemmas 4.3 and 6.3. In iii a server node is no process. *)
Definition lemma_4_3 := forall (I : instance) label σ s changes p r,
  runs label σ s changes -> p < n -> route_of s p = Some r ->
  let τ := length σ in let c := home (origin r) in
  (* i *)   (path σ (Server c) (node_at p τ) (Q r τ) /\ forall d, In (Server d) (Q r τ) -> d = c) /\
  (* ii *)  (forall q t, In (Node q t) (Q r τ) ->
               t <= τ /\ instance_of s q = instance_of s p /\ colour s q = Some c) /\
  (* iii *) (0 < τ -> exists! q, linked s q = true /\ exists t, In (Node q t) (Q r τ)) /\
  (* iv *)  (forall w, In w (paths s) -> edge_disjoint (Q r τ) w).

(** For the paths of all instances together, so also Lemmas 6.2, 6.4 and 6.5. *)
Definition lemma_4_4 := forall (I : instance) label σ s changes,
  runs label σ s changes -> certificate σ (paths s).

Definition lemma_4_5 := forall (I : instance) label σ s changes c,
  runs label σ s changes -> free_in s c = 2 * paths_in s c.

(** cost ≤ |F|² − |X|, which across merges is Lemma 6.6, and the sharper cost ≤ |F|²/2 + |F| − |X|. *)
Definition lemma_4_6 := forall (I : instance) label σ s changes c, runs label σ s changes ->
  let F := free_in s c in let X := special_in s c in
  cost_in s changes c + X <= F * F /\ 2 * (cost_in s changes c + X) <= F * F + 2 * F.

(** Here ε = a/b. Theorems.v takes [A] from TwoEps.v, but nothing about it has to be trusted: by its
    type it is deterministic and online. The last line is cost ≤ 17·(2 + 1/ε)·√k·cost(Y), squared. *)
Definition theorem_1_4 (A : instance -> nat -> nat -> algorithm) := forall (I : instance) a b σ,
  0 < a -> 0 < b -> fits home -> well_formed σ -> components_within_k σ ->
  let X := online (A I a b) σ in
  (forall t, t < length σ -> remote (X (S t)) (nth t σ (0, 0)) = 0) /\
  (forall t, on_servers (X t) /\ forall s, b * load (X t) s <= (2 * b + a) * k) /\
  (forall Y : schedule, (a * cost σ X) ^ 2 <= (17 * (2 * a + b) * cost σ Y) ^ 2 * k).

(** The same run against the paths of its own FLOW, [F], with a constant that is better for large
    k: cost ≤ (2 + 1/ε)·(15h + 23)·|P|, where 2h is the largest even number below √k. *)
Definition lemma_6_16 (A : instance -> nat -> nat -> algorithm)
    (F : instance -> nat -> nat -> list request -> flow) := forall (I : instance) a b σ,
  0 < a -> 0 < b -> fits home -> well_formed σ -> components_within_k σ ->
  let h := Nat.sqrt (k - 1) / 2 in
  (exists changes, runs (fun p => p) σ (F I a b σ) changes) /\
  a * cost σ (online (A I a b) σ) <= (2 * a + b) * (15 * h + 23) * length (paths (F I a b σ)).

(** [A] has no load limit, and the static placement [Y] no augmentation. With h = ⌊k/2⌋, A pays at
    least h, and at least √(h/8) times what Y pays. *)
Definition theorem_1_1 := forall (I : instance) (A : algorithm),
  2 <= k -> 2 <= servers -> on_servers home -> (forall s, s < servers -> load home s = k) ->
  exists σ Y, well_formed σ /\ learning_restriction σ /\ fits Y /\
    k / 2 <= cost σ (online A σ) /\ k / 2 * cost σ (fun _ => Y) ^ 2 <= 8 * cost σ (online A σ) ^ 2.
