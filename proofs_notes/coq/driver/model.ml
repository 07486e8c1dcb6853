(* Speaks the protocol of docs/protocol.md for the extracted model. It decides no move, and refuses
   whatever breaks a hypothesis of Theorem 1.4. *)
open Extracted
open Protocol

type run = { instance : instance; a : int; b : int; mutable now : int * state }

let init field =
  if field "version" <> Json.Atom "1" || field "algorithm" <> Json.String "two-eps" then
    refuse "the model has only two-eps, in version 1 of the protocol";
  let instance, a, b = setup field in
  { instance; a; b; now = initial }

let path ((up, time), down) =
  let crossings = List.rev_append (List.map fst up.pulls) (time :: List.map fst down.pulls) in
  Printf.sprintf {|{"start":%d,"crossings":%s}|} up.origin (list string_of_int crossings)

let step { instance; _ } before after =
  let moves = ref [] and found = after.flow_of.collisions in
  for process = instance.n - 1 downto 0 do
    let target = server instance after process in
    if target <> server instance before process then moves := [ process; target ] :: !moves
  done;
  let paths = if found == before.flow_of.collisions then [] else [ List.hd found ] in
  Printf.sprintf {|{"type":"step","moves":%s,"paths":%s}|}
    (list (list string_of_int) !moves) (list path paths)

let request run field =
  let { n; k; _ } = run.instance and before = snd run.now in
  let u, v = pair run.instance (field "pair") in
  let c = component before u and d = component before v in
  let joins p = component before p = c || component before p = d in
  if c <> d && tally n joins > k then refuse "it would make a component above k = %d" k;
  run.now <- advance run.instance run.a run.b run.now (u, v);
  if snd run.now == before then {|{"type":"step"}|} else step run before (snd run.now)

let () = Protocol.serve init request
