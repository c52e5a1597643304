(** Several outputs of one network, over any field.

    A channel is a pair of an observer c and an initial state x, so the channels may come from
    several sensors, several runs, or both. They share M. *)

Set Warnings "-notation-overridden,-ambiguous-paths".
From mathcomp Require Import all_ssreflect ssralg zmodp poly polydiv matrix mxalgebra mxpoly.
From Lapspec Require Import Recurrences Networks.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.
Local Open Scope ring_scope.

Section Sequences.
Variables (F : fieldType) (C : nat) (m : 'I_C -> nat -> F).
Implicit Types p q : {poly F}.

(** * Definitions *)

Definition all_obey p := forall a, obeys p (m a).
Definition all_fit p N := forall a, fits p (m a) N.

(** p is monic, and the recurrences that all the sequences obey are exactly its multiples. So it is
    the shortest of them, and the least common multiple of the sequences' own polynomials. *)
Definition joint p := p \is monic /\ forall q, all_obey q <-> p %| q.

(** The N by N Hankel matrices of the sequences, side by side, in some order of the columns. *)
Definition block_hankel N : 'M[F]_(N, C * N) :=
  \matrix_(i < N) mxvec (\matrix_(a < C, k < N) m a (k + i)%N).

(** * The joint recurrence *)

Lemma joint_obeyed p : joint p -> all_obey p.
Proof. by case=> _ multiples; apply/multiples. Qed.

Lemma lcm_exists (s : seq {poly F}) : 0 \notin s ->
  exists2 p, p \is monic & forall q, all (fun u => u %| q) s = (p %| q).
Proof.
elim: s => [_|u s IH]; first by exists 1 => [|q]; rewrite ?monic1 ?dvd1p.
rewrite inE eq_sym => /norP[u0 /IH[p /monic_neq0 p0 multiples]].
have g0 : gcdp u p != 0 by rewrite gcdp_eq0 negb_and u0.
pose l := u * p %/ gcdp u p; have product : l * gcdp u p = u * p.
  by rewrite divpK // dvdp_mulr ?dvdp_gcdl.
have l0 : lead_coef l != 0.
  rewrite lead_coef_eq0; apply: contra_neq (mulf_neq0 u0 p0) => zero.
  by rewrite -product zero mul0r.
exists ((lead_coef l)^-1 *: l) => [|q /=]; first by rewrite monicE lead_coefZ mulVf.
rewrite multiples dvdpZl ?invr_eq0 // -(dvdp_mul2r l q g0) product.
rewrite (eqp_dvdr _ (mulp_gcdr _ _ _)) dvdp_gcd dvdp_mul2r //.
by rewrite [u * p]mulrC dvdp_mul2r // andbC.
Qed.

Lemma joint_exists (own : 'I_C -> {poly F}) : (forall a, shortest (own a) (m a)) ->
  exists p, joint p.
Proof.
move=> short; have [|p mon_p multiples] := @lcm_exists (codom own).
  by apply/codomP => -[a zero]; have [/monic_neq0] := short a; rewrite -zero eqxx.
exists p; split=> // q; rewrite -multiples; split=> [qm|/allP divides a].
  by apply/allP => _ /codomP[a ->]; apply/(shortest_divides _ (short a)).
exact/(shortest_divides _ (short a))/divides/codom_f.
Qed.

(** The joint order is the rank of every block Hankel matrix that is large enough. *)
Theorem joint_order_is_rank p r N : joint p -> size p = r.+1 -> (r <= N)%N ->
  \rank (block_hankel N) = r.
Proof.
move=> is_joint sp le_rN; have pm := joint_obeyed is_joint.
pose top := rowsub (widen_ord le_rN) (block_hankel N).
have top_row (v : 'rV_r) a (k : 'I_N) :
    (v *m top) 0 (mxvec_index a k) = \sum_(j < r) v 0 j * m a (k + j)%N.
  by rewrite mxE; apply: eq_bigr => j _; rewrite !mxE mxvecE mxE.
apply/eqP; rewrite eqn_leq; apply/andP; split.
  apply: leq_trans (rank_leq_row top); apply/mxrankS/row_subP => i; apply/submxP.
  exists (poly_rV ('X^i %% p)); apply/rowP => ak; case/mxvec_indexP: ak => a k.
  rewrite top_row !mxE mxvecE mxE (later_term _ _ (pm a) sp).
  by apply: eq_bigr => j _; rewrite mxE.
suff /eqP{1}<- : row_free top by apply/mxrankS/rowsub_sub.
apply: inj_row_free => v kernel; have /is_joint.2 divides : all_obey (rVpoly v).
  move=> a; apply: (zeros_persist (pm a) sp) => k lt_kr.
  have /rowP/(_ (mxvec_index a (widen_ord le_rN (Ordinal lt_kr)))) := kernel.
  rewrite top_row mxE => zero; rewrite -[RHS]zero -[LHS]/(form (fun i => m a (k + i)%N) _).
  by rewrite (form_wide _ (size_poly _ _)); apply: eq_bigr => j _; rewrite coef_rVpoly_ord.
rewrite -[v]rVpolyK; have [->|/dvdp_leq/(_ divides)] := eqVneq (rVpoly v) 0; first exact: linear0.
by rewrite sp ltnNge size_poly.
Qed.

End Sequences.

Section Channels.
Variables (F : fieldType) (n C : nat) (M : 'M[F]_n).
Variables (c : 'I_C -> 'rV[F]_n) (x : 'I_C -> 'cV[F]_n).
Let m a := moments M (c a) (x a).

(** There is a joint recurrence. It divides the characteristic polynomial, so its order is at most n
    however many channels there are. *)
Theorem joint_divides : exists2 p, joint m p & p %| char_poly M.
Proof.
have [|p is_joint] := @joint_exists _ _ m (fun a => prony (m a) (\rank (hankel (m a) n))).
  by move=> a; have [_ _ []] := prony_is_visible M (c a) (x a).
by exists p => //; apply/is_joint.2 => a; apply: char_poly_obeyed.
Qed.

(** The n + r rule: the shortest common fit to n + r moments of each channel is the joint
    recurrence. *)
Theorem joint_proved p r N : p \is monic -> size p = r.+1 -> (n + r <= N)%N -> all_fit m p N ->
  (forall q, q \is monic -> all_fit m q N -> (size p <= size q)%N) -> joint m p.
Proof.
move=> mon_p sp enough fit least; have [q is_joint _] := joint_divides.
suff /eqP<- : q == p by [].
have divides : q %| p by apply/is_joint.2 => a; apply: n_plus_r sp enough (fit a).
rewrite -eqp_monic ?is_joint.1 // -dvdp_size_eqp // eqn_leq dvdp_leq ?monic_neq0 //=.
by apply: least is_joint.1 _ => a k _; apply: (joint_obeyed is_joint).
Qed.

(** Theorem 3 for several outputs: the roots are the eigenvalues with weight in some channel. *)
Theorem joint_roots U lambda p z : diagonalises M U lambda -> joint m p ->
  root p z <-> exists a, weight U lambda (c a) (x a) z != 0.
Proof.
move=> diagonal is_joint; have own a := modes_shortest (c a) (x a) diagonal.
split=> [is_root|[a]]; last first.
  rewrite -in_support -root_prod_XsubC -!dvdp_XsubCl => /dvdp_trans; apply.
  exact/(shortest_divides _ (own a))/(joint_obeyed is_joint).
rewrite -dvdp_XsubCl in is_root; have /(dvdp_trans is_root) :
    p %| \prod_a \prod_(w <- support_list U lambda (c a) (x a)) ('X - w%:P).
  apply/is_joint.2 => a; apply/(shortest_divides _ (own a)).
  by rewrite (bigD1 a) //= dvdp_mulIl.
rewrite dvdp_XsubCl rootE horner_prod => /prodf_eq0[a _]; rewrite -rootE root_prod_XsubC in_support.
by exists a.
Qed.

End Channels.
