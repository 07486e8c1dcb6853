(* Speaks the protocol of docs/protocol.md for the extracted model. It decides no move, and refuses
   whatever breaks a hypothesis of Theorem 1.4. *)
open Extracted

(* The model multiplies at most two such numbers, so OCaml's 63-bit integers never overflow. *)
let bound = 1 lsl 31
let refuse format = Printf.ksprintf failwith format

let digits name text =
  match int_of_string_opt text with
  | Some value when value < bound && String.for_all (fun c -> '0' <= c && c <= '9') text -> value
  | _ -> refuse "%s must be made of whole numbers from 0 to %d" name (bound - 1)

let number name = function Json.Atom text -> digits name text | _ -> digits name ""

let numbers name = function
  | Json.List items -> Array.map (number name) (Array.of_list items)
  | _ -> refuse "%s must be a list" name

type run = { instance : instance; a : int; b : int; mutable now : int * state }

let init field =
  if field "version" <> Json.Atom "1" || field "algorithm" <> Json.String "two-eps" then
    refuse "the model has only two-eps, in version 1 of the protocol";
  let k = number "k" (field "k") and servers = number "servers" (field "servers") in
  let home = numbers "home" (field "home") and loads = Hashtbl.create 16 in
  let admit process server =
    let load = 1 + Option.value (Hashtbl.find_opt loads server) ~default:0 in
    if server >= servers || load > k then
      refuse "server %d has no room for process %d" server process;
    Hashtbl.replace loads server load
  in
  Array.iteri admit home;
  let epsilon = match field "epsilon" with Json.String text -> text | _ -> "" in
  let instance = { n = Array.length home; k; servers; home = Array.get home } in
  match List.map (digits "epsilon") (String.split_on_char '/' epsilon) with
  | [ a ] when a > 0 -> { instance; a; b = 1; now = initial }
  | [ a; b ] when a > 0 && b > 0 -> { instance; a; b; now = initial }
  | _ -> refuse "epsilon must be a positive fraction"

let list show items = "[" ^ String.concat "," (List.rev (List.rev_map show items)) ^ "]"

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

let request run pair =
  let { n; k; _ } = run.instance and before = snd run.now in
  match numbers "pair" pair with
  | [| u; v |] when u < n && v < n ->
      let c = component before u and d = component before v in
      let joins p = component before p = c || component before p = d in
      if c <> d && tally n joins > k then refuse "it would make a component above k = %d" k;
      run.now <- advance run.instance run.a run.b run.now (u, v);
      if snd run.now == before then {|{"type":"step"}|} else step run before (snd run.now)
  | _ -> refuse "pair must name two processes below %d" n

let current = ref None

let answer line =
  let fields = match Json.parse line with Json.Object fields -> fields | _ -> [] in
  let field name = try List.assoc name fields with Not_found -> refuse "%s is missing" name in
  match (field "type", !current) with
  | Json.String "init", _ -> current := Some (init field); {|{"type":"ready"}|}
  | Json.String "request", Some run -> request run (field "pair")
  | _ -> refuse "expected an init, and then requests"

let rec serve status =
  match read_line () with
  | exception End_of_file -> exit status
  | line -> (
      match answer line with
      | reply -> print_endline reply; serve status
      | exception Failure cause ->
          print_endline (Printf.sprintf {|{"type":"error","message":"%s"}|} cause);
          serve 2)

let () = serve 0
