(** Extracts [advance], the function that [two_eps] folds over the requests, as extracted.ml.
    No theorem depends on this file. What it replaces is trusted, and is in driver/native.ml. *)
From Coq Require Import ExtrOcamlBasic.
From Flowpart Require Import TwoEps.

Extract Inductive nat => "int" ["0" "Stdlib.succ"] "Native.cases".
Extract Inlined Constant Init.Nat.add => "( + )".
Extract Inlined Constant Init.Nat.mul => "( * )".
Extract Inlined Constant Init.Nat.sub => "Native.minus".
Extract Inlined Constant Nat.eqb => "Int.equal".
Extract Inlined Constant Nat.leb => "Native.at_most".
Extract Inlined Constant Nat.ltb => "Native.below".
Extract Inlined Constant table => "Native.table".
Extract Inlined Constant memo => "Native.memo".
Extract Inlined Constant census => "Native.census".

Extraction "extracted.ml" initial advance server.
