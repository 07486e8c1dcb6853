(* Applies the extracted step test of LEARN to the steps that it is shown. README.md has the messages.
   It decides nothing itself, and only turns functions into arrays between the steps. *)
open Extracted
open Protocol

type run = {
  instance : instance; a : int; b : int; threshold : int;
  mutable time : int; mutable known : (int -> int) * bool;
  mutable placement : int array; mutable flow : flow }

let init field =
  let instance, a, b = setup field in
  (* The test multiplies up to three numbers. *)
  if a > b || b >= 1 lsl 15 then refuse "epsilon must be at most 1, with a denominator below 32768";
  { instance; a; b; threshold = number "threshold" (field "threshold");
    time = 0; known = (Fun.id, true);
    placement = Array.init instance.n instance.home; flow = start (fun _ -> 0) }

let after_moves run moves =
  let placement = Array.copy run.placement in
  let move entry =
    match numbers "a move" entry with
    | [| process; server |] when process < run.instance.n -> placement.(process) <- server
    | _ -> refuse "a move must name a process below %d and a server" run.instance.n
  in
  (match moves with Json.List entries -> List.iter move entries | _ -> refuse "moves must be a list");
  placement

let request run field =
  let { instance; a; b; threshold; _ } = run in
  let u, v = pair instance (field "pair") and price = number "price" (field "price") in
  let next = after_moves run (field "moves") and only_asked = field "keep" <> Json.Atom "true" in
  match learn_step instance a b price run.known (u, v) (Array.get run.placement) (Array.get next) with
  | None -> {|{"type":"verdict","allowed":false}|}
  | Some _ when only_asked -> {|{"type":"verdict","allowed":true}|}
  | Some (name, voting) ->
      run.time <- run.time + 1;
      run.known <- (Native.table instance.n name, voting);
      run.placement <- next;
      let flow = first_phase instance threshold run.time u v run.flow in
      run.flow <- { flow with route_of = Native.table instance.n flow.route_of };
      let one_eps = List.init instance.n (either_phase instance threshold run.flow (Array.get next)) in
      Printf.sprintf {|{"type":"verdict","allowed":true,"voting":%b,"one_eps":%s}|} voting
        (list string_of_int one_eps)

let () = Protocol.serve init request
