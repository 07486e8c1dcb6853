(* What Extraction.v puts in the place of unary numbers, and of three functions of Loops.v. *)

let[@inline] cases zero successor n = if n = 0 then zero () else successor (n - 1)
let[@inline] minus a b = if a > b then a - b else 0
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
