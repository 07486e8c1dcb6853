(* Reads one line of JSON. Debian's coq brings OCaml but no JSON library, and this keeps it the
   only package needed. *)

(* Strings keep their escapes. A number, true, false or null is an atom. *)
type t = Atom of string | String of string | List of t list | Object of (string * t) list

let parse line =
  let at = ref 0 and length = String.length line in
  let fail () = failwith (Printf.sprintf "not JSON at byte %d" (!at + 1)) in
  let span belongs =
    let start = !at in
    while !at < length && belongs line.[!at] do incr at done;
    String.sub line start (!at - start)
  in
  let skip_blanks () = ignore (span (String.contains " \t\r")) in
  let accept c =
    skip_blanks ();
    !at < length && line.[!at] = c && (incr at; true)
  in
  let expect c = if not (accept c) then fail () in
  let rest_of_string () =
    let escaped = ref false in
    let text =
      span (fun c ->
          let goes_on = !escaped || c <> '"' in
          escaped := (not !escaped) && c = '\\';
          goes_on)
    in
    expect '"';
    text
  in
  let until closing item =
    let rec more items =
      let items = item () :: items in
      if accept ',' then more items else (expect closing; List.rev items)
    in
    if accept closing then [] else more []
  in
  let rec value () =
    if accept '"' then String (rest_of_string ())
    else if accept '[' then List (until ']' value)
    else if accept '{' then Object (until '}' field)
    else match span (fun c -> not (String.contains " \t\r,:[]{}\"" c)) with
      | "" -> fail ()
      | text -> Atom text
  and field () =
    expect '"';
    let key = rest_of_string () in
    expect ':';
    (key, value ())
  in
  let result = value () in
  skip_blanks ();
  if !at < length then fail () else result
