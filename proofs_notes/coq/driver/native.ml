(* What Extraction.v puts in the place of unary numbers, of three functions of Loops.v, and of
   [size_of]. *)

let[@inline] cases zero successor n = if n = 0 then zero () else successor (n - 1)
let[@inline] minus a b = if a > b then a - b else 0
let[@inline] quotient a b = if b = 0 then 0 else a / b
let[@inline] at_most (a : int) b = a <= b
let[@inline] below (a : int) b = a < b

(* [f] on 0 … size − 1. Any other argument raises an exception, and so gives no wrong answer. *)
let table size f =
  let values = Array.init size f in
  fun i -> values.(i)

let memo f =
  let known = Hashtbl.create 16 in
  fun (i : int) ->
    match Hashtbl.find_opt known i with
    | Some value -> value
    | None ->
        let value = f i in
        Hashtbl.add known i value;
        value

let census size class_of =
  let counts = Hashtbl.create 16 in
  for i = 0 to size - 1 do
    let j : int = class_of i in
    match Hashtbl.find_opt counts j with
    | Some count -> incr count
    | None -> Hashtbl.add counts j (ref 1)
  done;
  fun j -> match Hashtbl.find_opt counts j with Some count -> !count | None -> 0

(* [census], which counts again only when it gets another function than the last time. *)
let latest_census =
  let latest = ref None in
  fun size class_of ->
    match !latest with
    | Some (m, f, counts) when m = size && f == class_of -> counts
    | _ ->
        let counts = census size class_of in
        latest := Some (size, class_of, counts);
        counts
