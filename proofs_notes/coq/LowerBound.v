(** Theorem 1.1. The adversary asks for a split link of the chain while there is one. *)
From Flowpart Require Import Positions.

Section LowerBound.
Context {I : instance} (Two : 2 <= servers) (On : on_servers home).
Context (Full : forall s, s < servers -> load home s = k) (h : nat) (Half : 2 * h <= k).

Lemma gathering_moves_half X : together X (chain h) -> h <= moved home X.
Proof.
  intros Whole. pose proof (chain_gathered Two On Full h Half X Whole) as Gathered.
  set (s := X (process_at (k - h))) in *.
  enough (count n (if s =? 0 then between k (k + h) else between (k - h) k) <= moved home X) as H
    by (destruct (s =? 0); rewrite count_between in H; auto; lia).
  unfold moved. termwise p Hp. pose proof (home_by_position Two On Full p Hp).
  generalize (Gathered p Hp). destruct (Nat.eqb_spec s 0); unfold between; compare_all; lia.
Qed.

Lemma chain_is_restricted σ : incl σ (chain h) -> learning_restriction σ.
Proof.
  intros Chain. exists (shifted (k - h)). split; [|apply shifted_fits; auto; lia].
  intros u v [[_ U] [_ V]]%Chain%(chain_ends Two On Full h Half). revert U V.
  unfold shifted, between. by_cases.
Qed.
End LowerBound.

(** Any cut-off will do, as the algorithm has paid at least h and at least 1 for each request. *)
Lemma root_of_the_ratio h paid s x static : h <= paid -> S s * x <= paid -> static <= 2 * s + x ->
  2 * (s * s) <= h <= 2 * (S s * S s) -> h * static ^ 2 <= 8 * paid ^ 2.
Proof.
  intros Half Each Static [Low High]. rewrite !Nat.pow_2_r, Static.
  assert (h * (2 * (s * s)) <= paid * paid) by now rewrite Low, Half.
  assert (h * (x * x) <= 2 * (paid * paid)) by (rewrite High, <- Each; lia).
  assert (Square : (2 * s + x) * (2 * s + x) <= 8 * (s * s) + 2 * (x * x)).
  { clear. destruct (Nat.le_ge_cases x (2 * s))
      as [(d & E & _)%Nat.le_exists_sub|(d & -> & _)%Nat.le_exists_sub]; nia. }
  rewrite Square. lia.
Qed.

Theorem every_algorithm_pays_root_k : theorem_1_1.
Proof.
  intros I A _ Two On Full. set (h := k / 2).
  assert (Half : 2 * h <= k) by now apply Nat.mul_div_le.
  assert (Formed : well_formed (chain h)) by now intros u v ?%(chain_ends Two On Full h Half).
  destruct (ask_until_gathered A (chain h) h [] Formed) as (σ & Chain & Each & _ & Enough);
    [easy..|].
  assert (h <= cost σ (online A σ)).
  { destruct Enough as [|Whole]; [lia|]. rewrite <- moved_within_cost.
    now apply gathering_moves_half. }
  set (s := Nat.sqrt (h / 2)).
  assert (Root : 2 * (s * s) <= h <= 2 * (S s * S s)).
  { pose proof (Nat.sqrt_spec' (h / 2)) as Spec. fold s in Spec.
    pose proof (Nat.div_mod_eq h 2). pose proof (Nat.mod_upper_bound h 2). lia. }
  assert (s <= h) by (clear - Root; nia).
  destruct (cheap_cut Two On Full h Half σ s) as (w & x & ? & ? & ?); [lia| |].
  { intros r Hr. apply (one_shift_cuts_a_link Two On Full h); auto. lia. }
  exists σ, (shifted w). split; [now intros u v ?%Chain%Formed|].
  split; [now apply (chain_is_restricted Two On Full h)|]. split; [apply shifted_fits; auto; lia|].
  split; [easy|]. apply (root_of_the_ratio _ _ s x); lia.
Qed.
