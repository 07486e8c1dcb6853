(** Invariant 4.2 and Lemma 4.4. *)
From Flowpart Require Export FlowSteps Walks.

Section FlowPaths.
Context {I : instance}.

Definition since r := match pulls r with [] => 0 | (t, _) :: _ => t end.

Lemma column_later p from to : from <= S to ->
  column p from (S to) = column p from to ++ [Node p (S to)].
Proof.
  intros. unfold column. replace (S (S to) - from) with (S (S to - from)) by lia.
  rewrite seq_S, map_app. now replace (from + _) with (S to) by lia.
Qed.

Lemma Q_later r t : since r <= t -> Q r (S t) = Q r t ++ [Node (tip r) (S t)].
Proof.
  unfold Q, since, tip. destruct (pulls r) as [|[]]; cbn [climb]; intros;
    now rewrite column_later, ?app_assoc by lia.
Qed.

Lemma Q_pulled r t q : Q (Build_route (origin r) ((S t, q) :: pulls r)) (S t) =
  Q r (S t) ++ [Node q (S t)].
Proof.
  unfold Q. cbn [climb origin pulls]. unfold column. now replace (S (S t) - S t) with 1 by lia.
Qed.

(** Every process on Q(p) is in p's procedure, and has a route with the same origin. *)
Definition kin s p r x := match x with
  | Server c => c = home (origin r)
  | Node q _ => q < n /\ procedure_of s q = procedure_of s p /\
                exists r', route_of s q = Some r' /\ origin r' = origin r
  end.
Definition by_time τ (w : list node) := forall q t, In (Node q t) w -> t <= τ.

Record good_route σ s p r : Prop := {
  route_since : since r <= length σ;
  route_path : path σ (Server (home (origin r))) (node_at p (length σ)) (Q r (length σ));
  route_kin : forall x, In x (Q r (length σ)) -> kin s p r x;
  route_time : by_time (length σ) (Q r (length σ));
  route_origin : if length σ then origin r = p else In (Node (origin r) 1) (Q r (length σ));
  route_apart : forall w, In w (paths s) -> apart (Q r (length σ)) w }.

Record good σ s : Prop := {
  good_routes : forall p r, p < n -> route_of s p = Some r -> good_route σ s p r;
  good_time : forall w, In w (paths s) -> by_time (length σ) w;
  good_paths : certificate σ (paths s) }.

Lemma start_good label : good [] (start label).
Proof.
  split; [|easy|split; [easy|constructor]]. intros p r Hp [= <-]. split; simpl; try easy.
  - repeat constructor. easy.
  - now intros x [<-|].
  - now intros q t [|].
Qed.

Lemma merge_good σ u v s : good σ s -> good σ (merge u v s).
Proof.
  assert (E : paths (merge u v s) = paths s) by (unfold paths; now rewrite merge_collisions).
  intros [Routes ? ?]. split; rewrite ?E; auto. intros p r Hp. rewrite merge_route. intros R.
  destruct (Routes p r Hp R) as [? ? Kin ? ? ?]. split; rewrite ?E; auto.
  intros [|q t] Hx; apply Kin in Hx; simpl in *; auto.
  rewrite merge_route, !merge_procedure. now destruct Hx as (? & -> & ?).
Qed.

(** Time passes, and every Q grows by a migration edge. *)
Lemma later_good σ request s : rooted s -> good σ s -> good (σ ++ [request]) s.
Proof.
  intros Rooted [Routes Time [Paths Disjoint]]. split; [| |split]; auto.
  - intros p r Hp R. destruct (Routes p r Hp R) as [Since Path Kin Early Origin Apart].
    destruct (Rooted p r Hp R) as (Tip & _).
    split; rewrite last_length, ?Q_later, ?Tip by auto; auto.
    + eapply path_snoc; eauto using path_later.
      * left. constructor; rewrite ?last_length; auto.
      * intros ?%Early. lia.
    + intros x [|[<-|[]]]%in_app_or; simpl; eauto.
    + intros q t [?%Early|[[= <- <-]|[]]]%in_app_or; lia.
    + apply in_or_app. destruct (length σ); [rewrite Origin|]; auto using in_eq.
    + intros w Hw q t [|[[= <- <-]|[]]]%in_app_or; [now apply Apart|]. intros ?%(Time w Hw). lia.
  - intros w Hw q t ?%(Time w Hw). rewrite last_length. lia.
  - intros w (c & d & ? & ?)%Paths. eauto using path_later.
Qed.

(** While the latest request is served, P does not reach the top row of the graph yet. *)
Section Serving.
Context (σ : list request) (u v : nat) (s : flow) (Hu : u < n) (Hv : v < n).
Let t := S (length σ).
Let σ' := σ ++ [(u, v)].
Context (Rooted : rooted s) (Good : good σ' s) (Same : procedure_of s u = procedure_of s v).
Context (Past : forall w, In w (paths s) -> by_time (length σ) w).

Lemma now : length σ' = t.
Proof. apply last_length. Qed.

Lemma pull_good host guest r : (host, guest) = (u, v) \/ (guest, host) = (u, v) ->
  route_of s host = Some r -> route_of s guest = None -> good σ' (pull t guest r s).
Proof.
  intros Pair Host Guest. destruct Good as [Routes Time Paths]. split; auto.
  assert (Kept : forall p p' r r' x, procedure_of s p = procedure_of s p' -> origin r = origin r' ->
            kin s p r x -> forall r0, kin (pull t guest r0 s) p' r' x).
  { intros p p' r1 r2 [|q i] Inst Origin; simpl; [congruence|].
    intros (? & ? & r3 & ? & ?) ?. repeat split; [easy|congruence|]. exists r3. split; by_cases. }
  intros p r0 Hp. cbn [route_of pull]. destruct (Nat.eqb_spec p guest) as [->|].
  2: { intros R. destruct (Routes p r0 Hp R). split; eauto. }
  assert (host < n /\ procedure_of s host = procedure_of s guest /\
          (edge σ' (Node host t) (Node guest t) \/ edge σ' (Node guest t) (Node host t)))
    as (Hh & Shared & Edge) by (pose proof (latest_edge σ u v); destruct Pair as [[= -> ->]|[= ->
        ->]]; auto).
  intros [= <-]. destruct (Routes host r Hh Host) as [_ Path Kin Early Origin Apart].
  rewrite now in *. split; rewrite now; unfold t; rewrite ?Q_pulled; fold t.
  - easy.
  - eapply path_snoc; eauto. intros (_ & _ & ? & ? & _)%Kin. congruence.
  - intros x [?%Kin|[<-|[]]]%in_app_or; [eapply Kept; eauto|].
    simpl. rewrite Nat.eqb_refl. eauto.
  - intros q i [?%Early|[[= <- <-]|[]]]%in_app_or; lia.
  - apply in_or_app. now left.
  - intros w Hw q i [|[[= <- <-]|[]]]%in_app_or; [now apply Apart|]. intros ?%(Past w Hw). lia.
Qed.

Lemma collide_good r r' : route_of s u = Some r -> route_of s v = Some r' ->
  home (origin r) <> home (origin r') -> good σ' (collide t r r' s).
Proof.
  intros U V Differ. destruct Good as [Routes Time [Paths Disjoint]].
  destruct (Routes u r Hu U) as [_ Path Kin Early _ Apart].
  destruct (Routes v r' Hv V) as [_ Path' Kin' Early' _ Apart'].
  destruct (Rooted u r Hu U) as (_ & _ & Inst & _). rewrite now in *.
  set (new := Q r t ++ rev (Q r' t)).
  assert (On : forall x, In x new -> In x (Q r t) \/ In x (Q r' t))
    by (intros x [|?%in_rev]%in_app_or; auto).
  assert (New : path σ' (Server (home (origin r))) (Server (home (origin r'))) new).
  { eapply path_app; eauto using path_rev; [left; apply latest_edge|].
    intros [|] H%Kin H'%in_rev%Kin'; simpl in *; [congruence|].
    destruct H as (_ & _ & ? & ? & ?), H' as (_ & _ & ? & ? & ?). congruence. }
  (* The new path has only processes that now are in X. *)
  assert (Recalled : forall q i r0, In (Node q i) new -> route_of (collide t r r' s) q <> Some r0).
  { intros q i r0 [H%Kin|H%Kin']%On [_ Stays]%collide_route; destruct H as (Hq & ? & r1 & R & ?);
      rewrite (linked_origin s q r1), Nat.eqb_eq in Stays by auto; destruct Stays;
        intuition congruence. }
  split; [| |split]; change (paths (collide t r r' s)) with (new :: paths s).
  - intros p r0 Hp R. destruct (collide_route _ _ _ _ _ _ R) as [Old Stays].
    destruct (Routes p r0 Hp Old) as [? ? Kin0 ? ? ?].
    assert (Kept : forall x, In x (Q r0 (length σ')) -> kin (collide t r r' s) p r0 x).
    { intros [|q i] Hx; [now apply Kin0 in Hx|].
      destruct (Kin0 _ Hx) as (Hq & Shared & r1 & R1 & ?). repeat split; auto.
      destruct (Nat.eq_dec (procedure_of s p) (procedure_of s (origin r))) as [Here|].
      - destruct (Stays Here) as [L%linked_route _]; auto.
        assert (r0 = own p) as -> by congruence.
        apply in_map_iff in Hx as ([|] & [= <-] & _); eauto.
      - exists r1. rewrite collide_keeps by congruence. auto. }
    split; auto. intros w [<-|]; auto. intros q i (_ & _ & ? & ? & _)%Kept ?.
    eapply Recalled; eauto.
  - intros w [<-|]; rewrite now; auto. intros q i [|]%On; eauto.
  - intros w [<-|]; eauto.
  - constructor; auto. apply Forall_forall. intros w Hw. eapply apart_edge_disjoint; eauto.
    intros q i [|]%On; [now apply Apart|now apply Apart'].
Qed.

Lemma serve_good : good σ' (serve t u v s).
Proof. destruct (serve_event t u v s); eauto using pull_good, collide_good. Qed.
End Serving.

Lemma runs_good label σ s changes : runs label σ s changes -> good σ s.
Proof.
  induction 1 as [|? ? ? ? ? Run|? ? ? ? ? Run]; [apply start_good|..]; apply runs_rooted in Run.
  - auto using merge_good, later_good.
  - apply serve_good; auto using merge_rooted, merge_good, later_good, merge_joins.
    now apply good_time, merge_good.
Qed.

Lemma exactly_one_linked σ s p r : rooted s -> p < n -> route_of s p = Some r ->
  good_route σ s p r -> 0 < length σ ->
  exists! q, linked s q = true /\ exists t, In (Node q t) (Q r (length σ)).
Proof.
  intros Rooted Hp R [_ _ Kin _ Origin _] ?. exists (origin r). split.
  - split; [eapply linked_own, Rooted; eauto|]. destruct (length σ); [lia|eauto].
  - intros q (L & t & (Hq & _ & r' & R' & <-)%Kin).
    now rewrite (linked_origin s q r'), Nat.eqb_eq in L.
Qed.
End FlowPaths.

Theorem invariant_holds : lemma_4_3.
Proof.
  intros I label σ s changes p r Run Hp R.
  pose proof (good_routes _ _ (runs_good _ _ _ _ Run) p r Hp R) as Good.
  split; [|split; [|split]]; [| |eapply exactly_one_linked; eauto using runs_rooted|];
    destruct Good as [_ Path Kin Early _ Apart].
  - split; auto. now intros d ?%Kin.
  - intros q t Hx. destruct (Kin _ Hx) as (_ & ? & r' & R' & <-). unfold colour. rewrite R'. eauto.
  - eauto using apart_edge_disjoint.
Qed.
