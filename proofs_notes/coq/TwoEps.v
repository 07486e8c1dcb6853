(** The 2+ε algorithm of section 6 as a function, with the tie-breaks of docs/algorithms.md. This is
    what Theorem 1.4 is proved of, and what is extracted.

    A component is named by the label of its procedure, and a piece by that label and its [key]. *)
From Flowpart Require Export Loops.

(** A piece is in its coloured cluster, or is a cluster of its own on some server. *)
Inductive seat := Home | At (site : nat).
Record piece := { links : nat; guests : nat; seated : seat }.
Record state := { flow_of : flow; large : nat -> bool; seat_of : nat -> seat }.

Section TwoEps.
Context {I : instance} (a b : nat). (* ε = a/b *)

(** The key of a special piece and of a large cluster. Other pieces have their colour. *)
Definition uncoloured := servers.
Definition key_in fl (is_large : bool) p :=
  if is_large then uncoloured
  else match route_of fl p with Some r => home (origin r) | None => uncoloured end.
Definition component s p := procedure_of (flow_of s) p.
Definition key s p := key_in (flow_of s) (large s (component s p)) p.
Definition place j x := match x with Home => j | At site => site end.
Definition server s p := match seat_of s p with Home => key s p | At site => site end.

Definition member s c j p := (component s p =? c) && (key s p =? j).
Definition piece_of s c j := {|
  links := tally n (fun p => member s c j p && linked (flow_of s) p);
  guests := tally n (fun p => member s c j p && negb (linked (flow_of s) p));
  seated := match some n (member s c j) with Some p => seat_of s p | None => At 0 end |}.
Definition size x := links x + guests x.
Definition same_cluster s u v := member s (component s u) (key s u) v.

Definition reflow s fl := {|
  flow_of := Build_flow (table n (procedure_of fl)) (table n (route_of fl)) (collisions fl);
  large := large s; seat_of := seat_of s |}.
(** Every change has this form: component c becomes large or not, and its piece j takes [seats
    j]. *)
Definition reseat s c is_large seats :=
  let seats := memo seats in {|
  flow_of := flow_of s;
  large := table n (fun d => if d =? c then is_large else large s d);
  seat_of := table n (fun p =>
    if component s p =? c then seats (key_in (flow_of s) is_large p) else seat_of s p) |}.

(** * Clustering (section 6.2) *)
Definition examine j x :=
  if j =? uncoloured then seated x
  else if 2 * links x <? size x then At (place j (seated x))
  else if 3 * size x <=? 4 * links x then Home
  else seated x.

Definition larger ours theirs := if size ours <? size theirs then theirs else ours.
Definition merged ours theirs :=
  Build_piece (links ours + links theirs) (guests ours + guests theirs)
              (seated (larger ours theirs)).

Definition gather s c target := reseat s c true (fun _ => At target).

Definition fullest s c :=
  let share := census n (fun p => if component s p =? c then server s p else servers) in
  least servers (fun j => n - share j).

Definition stop_test s c :=
  let free := tally n (fun p => (component s p =? c) && negb (linked (flow_of s) p)) in
  if negb (large s c) && (k <=? free * free) then gather s c (fullest s c) else s.

Definition merge_components u v s :=
  let c := component s u in let d := component s v in
  let s' := reflow s (merge u v (flow_of s)) in
  match large s c, large s d with
  | true, true => gather s' c (server s
      (if size (piece_of s c uncoloured) <? size (piece_of s d uncoloured) then v else u))
  | true, false => gather s' c (server s u)
  | false, true => gather s' c (server s v)
  | false, false => reseat s' c false (fun j =>
      examine j (merged (piece_of s c j) (piece_of s d j)))
  end.

(** A piece that FLOW has changed starts from its old seat, and a new one beside u. *)
Definition changed beside old new :=
  Build_piece (links new) (guests new) (if size old =? 0 then At beside else seated old).

Definition forward t u v s :=
  let c := component s u in
  let s' := reflow s (serve t u v (flow_of s)) in
  reseat s' c false (fun j => examine j (changed (server s u) (piece_of s c j) (piece_of s' c j))).

Definition cluster t u v s :=
  let c := component s u in
  let s := if c =? component s v then s else stop_test (merge_components u v s) c in
  if same_cluster s u v then s else stop_test (forward t u v s) c.

(** * Scheduling (section 6.3) *)
Definition held s := census n (server s).
Definition movable s j p := match seat_of s p with Home => false | At site => site =? j end.

(** The lowest process in a smallest movable cluster of server j. *)
Definition victim j s :=
  let name p := component s p * S servers + key s p in
  let size := census n name in
  least n (fun p => if movable s j p then size (name p) else S n).

Definition evict j s :=
  let p := victim j s in
  let c := component s p in
  let target := least servers (held s) in
  reseat s c (large s c) (fun i => if i =? key s p then At target else seated (piece_of s c i)).

Fixpoint relieve fuel j s :=
  match fuel with 0 => s | S fuel =>
      if held s j <=? 2 * k then s else relieve fuel j (evict j s) end.

Definition rebalance s :=
  let load := held s in
  from_to (fun j s => if a * k <? b * (load j - 2 * k) then relieve n j s else s) 0 servers s.

(** * The algorithm. It carries the number of requests so far. *)
Definition initial := (0, Build_state (start (fun p => p)) (fun _ => false) (fun _ => Home)).
Definition advance '(t, s) '(u, v) :=
  (S t, if same_cluster s u v then s else rebalance (cluster (S t) u v s)).
Definition after (σ : list request) := snd (fold_left advance σ initial).
End TwoEps.

Definition two_eps I a b : algorithm := fun σ => @server I (after a b σ).
